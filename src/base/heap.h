/** A binary min-heap of numbered items. Among equal keys, the lowest number comes first. */
#ifndef KM_BASE_HEAP_H
#define KM_BASE_HEAP_H

#include <stddef.h>

typedef struct {
  double key;
  size_t item;
} km_heap_item;

/** The caller provides `items`, with room for all that are pushed. */
typedef struct {
  km_heap_item *items;
  size_t count;
} km_heap;

void km_heap_push(km_heap *heap, km_heap_item item);

/** Removes and returns the item with the smallest key. The heap must not be empty. */
km_heap_item km_heap_pop(km_heap *heap);

#endif
