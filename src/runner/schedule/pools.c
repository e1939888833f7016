#include "runner/schedule/pools.h"

#include "base/allocation.h"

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

km_status km_pool_sizer_create(const km_machine *machine, size_t most, km_pool_sizer *sizer,
                               km_error *err) {
  *sizer = (km_pool_sizer){.machine = machine,
                           .sorted = km_allocate(most, sizeof(km_assignment), err),
                           .classes = km_allocate((size_t)machine->ranks, sizeof(size_class), err)};
  return sizer->sorted && sizer->classes ? KM_OK : KM_ERR_MEMORY;
}

void km_pool_sizer_destroy(km_pool_sizer *sizer) {
  free(sizer->sorted);
  free(sizer->classes);
}

void km_pool_sizer_add_local(km_pool_sizer *sizer, double build_seconds, double trial_seconds) {
  sizer->local_count++;
  sizer->local_seconds += build_seconds + trial_seconds;
  /* Spare ranks go to networks in proportion to their work. */
  sizer->local_rebuilding += build_seconds * (build_seconds + trial_seconds);
}

static int largest_then_longest(const void *a, const void *b) {
  const km_assignment *x = a, *y = b;
  if (x->placement.ranks != y->placement.ranks) return y->placement.ranks - x->placement.ranks;
  return (x->seconds < y->seconds) - (x->seconds > y->seconds);
}

static void sort_into_classes(km_pool_sizer *sizer, const km_assignment *assignments) {
  memcpy(sizer->sorted, assignments, sizer->count * sizeof *assignments);
  qsort(sizer->sorted, sizer->count, sizeof *assignments, largest_then_longest);
  size_t count = 0;
  for (const km_assignment *a = sizer->sorted; a < sizer->sorted + sizer->count; a++) {
    if (count == 0 || sizer->classes[count - 1].ranks != a->placement.ranks)
      sizer->classes[count++] = (size_class){.ranks = a->placement.ranks, .first = a};
    sizer->classes[count - 1].count++;
    sizer->classes[count - 1].total += a->seconds;
  }
  if (count == 0 || sizer->classes[count - 1].ranks > 1)
    sizer->classes[count++] = (size_class){.ranks = 1};
  sizer->class_count = count;
}

/* Some team takes j + 1 of the j x teams + 1 longest networks. That and an even share bound the
 * time from below, and closely so when the longest go first. */
static double class_seconds(const km_pool_sizer *sizer, const size_class *c, int teams) {
  enum { TURNS = 20 };
  double total = c->total;
  if (c->ranks == 1 && sizer->local_count > 0)
    total += sizer->local_seconds + fmax(teams - (double)(sizer->local_count + c->count), 0) *
                                        sizer->local_rebuilding / sizer->local_seconds;
  if (teams == 0) return total > 0 ? INFINITY : 0;
  double seconds = total / teams;
  for (size_t j = 0; j < TURNS && j * (size_t)teams < c->count; j++)
    seconds = fmax(seconds, (double)(j + 1) * c->first[j * (size_t)teams].seconds);
  return seconds;
}

static void add_team(const km_pool_sizer *sizer, size_class *c, int *free_ranks) {
  *free_ranks -= c->ranks;
  c->seconds = class_seconds(sizer, c, ++c->teams);
}

/* The next team goes to the class that would end last. Teams of one rank take what is left. */
static void share_ranks(const km_pool_sizer *sizer, size_class *first, size_class *alone,
                        int free_ranks) {
  while (free_ranks > 0) {
    size_class *slowest = alone;
    for (size_class *c = first; c < alone; c++)
      if (c->ranks <= free_ranks && (size_t)c->teams < c->count && c->seconds > slowest->seconds)
        slowest = c;
    add_team(sizer, slowest, &free_ranks);
  }
}

double km_pool_sizer_run(km_pool_sizer *sizer, const km_assignment *assignments) {
  sort_into_classes(sizer, assignments);
  const km_machine *machine = sizer->machine;
  size_class *first = sizer->classes, *alone = first + sizer->class_count - 1;
  double before = 0;
  if (first < alone && first->ranks == machine->ranks) {
    first->teams = 1;
    before = first++->total;
  }

  int free_ranks = machine->ranks;
  alone->seconds = class_seconds(sizer, alone, 0);
  if (machine->rank_0_alone) add_team(sizer, alone, &free_ranks);
  for (size_class *c = first; c < alone; c++) add_team(sizer, c, &free_ranks);
  if (free_ranks < 0) return INFINITY;
  share_ranks(sizer, first, alone, free_ranks);

  double teams = 0;
  for (const size_class *c = first; c < alone; c++) teams = fmax(teams, c->seconds);
  /* Ranks go on alone when their teams are done. */
  const double afterwards = teams + class_seconds(sizer, alone, machine->ranks);
  return before + fmax(teams, fmin(alone->seconds, afterwards));
}

/* Ranks that begin alone come first, so that rank 0 is one of them. */
size_t km_pool_sizer_result(const km_pool_sizer *sizer, km_pool *pools) {
  const int all = sizer->machine->ranks;
  const size_t last = sizer->class_count - 1;
  int next_rank = sizer->classes[last].teams;
  for (size_t k = 0; k < last; k++) {
    const size_class *c = &sizer->classes[k];
    pools[k] = (km_pool){c->ranks == all ? 0 : next_rank, c->ranks, c->teams};
    if (c->ranks < all) next_rank += c->ranks * c->teams;
  }
  pools[last] = (km_pool){0, 1, all};
  return sizer->class_count;
}
