#include "patterns/choice.h"

#include "base/allocation.h"
#include "base/heap.h"
#include "base/random.h"

#include <stdlib.h>

typedef struct km_pick {
  size_t index, place;
} pick;

static int by_index(const void *a, const void *b) {
  const size_t x = ((const pick *)a)->index, y = ((const pick *)b)->index;
  return (x > y) - (x < y);
}

/* Each pattern gets a uniform random number, and a min-heap keeps the `count` highest. They are
 * stored in descending order, so a larger count extends a smaller one. */
km_status km_choice_draw(uint64_t seed, size_t available, size_t count, km_choice *choice,
                         km_error *err) {
  km_heap highest = {km_allocate(km_plus(count, 1), sizeof *highest.items, err), 0};
  *choice = (km_choice){count, highest.items ? km_allocate(count, sizeof(pick), err) : NULL};
  if (choice->picks) {
    const km_random_key key = {.purpose = KM_RANDOM_CHOICE, .seed = seed};
    for (size_t index = 0; index < available; index++) {
      double draw;
      km_random_uniform(&key, index, 1, &draw);
      km_heap_push(&highest, (km_heap_item){draw, index});
      if (highest.count > count) km_heap_pop(&highest);
    }
    for (size_t place = count; place-- > 0;)
      choice->picks[place] = (pick){km_heap_pop(&highest).item, place};
    qsort(choice->picks, count, sizeof(pick), by_index);
  }
  free(highest.items);
  return choice->picks ? KM_OK : KM_ERR_MEMORY;
}

size_t km_choice_place(km_choice choice, size_t index) {
  if (!choice.picks) return index < choice.count ? index : KM_NOT_CHOSEN;
  const pick *found =
      bsearch(&(pick){.index = index}, choice.picks, choice.count, sizeof(pick), by_index);
  return found ? found->place : KM_NOT_CHOSEN;
}
