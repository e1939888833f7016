#include "runner/schedule/packing.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The networks whose teams have one size, longest first. The last class has teams of one rank. */
typedef struct km_size_class {
  int ranks, teams;
  const km_assignment *first;
  size_t count;
  double total, seconds; /* Of all its networks; and until its last team ends. */
} size_class;

km_status km_packing_create(const km_machine *machine, size_t most, km_packing *packing,
                            km_error *err) {
  *packing = (km_packing){.machine = machine,
                          .sorted = km_allocate(most, sizeof(km_assignment), err),
                          .classes = km_allocate((size_t)machine->ranks, sizeof(size_class), err)};
  return packing->sorted && packing->classes ? KM_OK : KM_ERR_MEMORY;
}

void km_packing_destroy(km_packing *packing) {
  free(packing->sorted);
  free(packing->classes);
}

void km_packing_add_local(km_packing *packing, double build_seconds, double trial_seconds) {
  packing->local_count++;
  packing->local_seconds += build_seconds + trial_seconds;
  /* Spare ranks go to networks in proportion to their work. */
  packing->local_rebuilding += build_seconds * (build_seconds + trial_seconds);
}

static int largest_then_longest(const void *a, const void *b) {
  const km_assignment *x = a, *y = b;
  if (x->placement.ranks != y->placement.ranks) return y->placement.ranks - x->placement.ranks;
  return (x->seconds < y->seconds) - (x->seconds > y->seconds);
}

static void sort_into_classes(km_packing *packing, const km_assignment *assignments) {
  memcpy(packing->sorted, assignments, packing->count * sizeof *assignments);
  qsort(packing->sorted, packing->count, sizeof *assignments, largest_then_longest);
  size_t count = 0;
  for (const km_assignment *a = packing->sorted; a < packing->sorted + packing->count; a++) {
    if (count == 0 || packing->classes[count - 1].ranks != a->placement.ranks)
      packing->classes[count++] = (size_class){.ranks = a->placement.ranks, .first = a};
    packing->classes[count - 1].count++;
    packing->classes[count - 1].total += a->seconds;
  }
  if (count == 0 || packing->classes[count - 1].ranks > 1)
    packing->classes[count++] = (size_class){.ranks = 1};
  packing->class_count = count;
}

/* Some team takes j + 1 of the j x teams + 1 longest networks. That and an even share bound the
 * time from below, and closely so when the longest go first. */
static double class_seconds(const km_packing *packing, const size_class *c, int teams) {
  enum { TURNS = 20 };
  double total = c->total;
  if (c->ranks == 1 && packing->local_count > 0)
    total += packing->local_seconds + fmax(teams - (double)(packing->local_count + c->count), 0) *
                                          packing->local_rebuilding / packing->local_seconds;
  if (teams == 0) return total > 0 ? INFINITY : 0;
  double seconds = total / teams;
  for (size_t j = 0; j < TURNS && j * (size_t)teams < c->count; j++)
    seconds = fmax(seconds, (double)(j + 1) * c->first[j * (size_t)teams].seconds);
  return seconds;
}

static void add_team(const km_packing *packing, size_class *c, int *free_ranks) {
  *free_ranks -= c->ranks;
  c->seconds = class_seconds(packing, c, ++c->teams);
}

/* The next team goes to the class that would end last. Teams of one rank take what is left. */
static void share_ranks(const km_packing *packing, size_class *first, size_class *alone,
                        int free_ranks) {
  while (free_ranks > 0) {
    size_class *slowest = alone;
    for (size_class *c = first; c < alone; c++)
      if (c->ranks <= free_ranks && (size_t)c->teams < c->count && c->seconds > slowest->seconds)
        slowest = c;
    add_team(packing, slowest, &free_ranks);
  }
}

double km_pack(km_packing *packing, const km_assignment *assignments) {
  sort_into_classes(packing, assignments);
  const km_machine *machine = packing->machine;
  size_class *first = packing->classes, *alone = first + packing->class_count - 1;
  double before = 0;
  if (first < alone && first->ranks == machine->ranks) {
    first->teams = 1;
    before = first++->total;
  }

  int free_ranks = machine->ranks;
  alone->seconds = class_seconds(packing, alone, 0);
  if (machine->rank_0_alone) add_team(packing, alone, &free_ranks);
  for (size_class *c = first; c < alone; c++) add_team(packing, c, &free_ranks);
  if (free_ranks < 0) return INFINITY;
  share_ranks(packing, first, alone, free_ranks);

  double teams = 0;
  for (const size_class *c = first; c < alone; c++) teams = fmax(teams, c->seconds);
  /* Ranks go on alone when their teams are done. */
  const double afterwards = teams + class_seconds(packing, alone, machine->ranks);
  return before + fmax(teams, fmin(alone->seconds, afterwards));
}

/* Ranks that begin alone come first, so that rank 0 is one of them. */
size_t km_packing_pools(const km_packing *packing, km_pool *pools) {
  const int all = packing->machine->ranks;
  const size_t last = packing->class_count - 1;
  int next_rank = packing->classes[last].teams;
  for (size_t k = 0; k < last; k++) {
    const size_class *c = &packing->classes[k];
    pools[k] = (km_pool){c->ranks == all ? 0 : next_rank, c->ranks, c->teams};
    if (c->ranks < all) next_rank += c->ranks * c->teams;
  }
  pools[last] = (km_pool){0, 1, all};
  return packing->class_count;
}
