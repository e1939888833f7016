#include "base/heap.h"

#include <stdbool.h>

static bool comes_before(km_heap_item a, km_heap_item b) {
  return a.key != b.key ? a.key < b.key : a.item < b.item;
}

void km_heap_push(km_heap *heap, km_heap_item item) {
  size_t at = heap->count++;
  for (; at > 0 && comes_before(item, heap->items[(at - 1) / 2]); at = (at - 1) / 2)
    heap->items[at] = heap->items[(at - 1) / 2];
  heap->items[at] = item;
}

km_heap_item km_heap_pop(km_heap *heap) {
  km_heap_item *items = heap->items;
  const km_heap_item least = items[0], last = items[--heap->count];
  size_t at = 0;
  for (size_t child; (child = 2 * at + 1) < heap->count; at = child) {
    if (child + 1 < heap->count && comes_before(items[child + 1], items[child])) child++;
    if (!comes_before(items[child], last)) break;
    items[at] = items[child];
  }
  items[at] = last;
  return least;
}
