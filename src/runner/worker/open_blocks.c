#include "runner/worker/open_blocks.h"

#include "base/allocation.h"
#include "base/clock.h"

#include <math.h>
#include <stdlib.h>

km_status km_open_blocks_add(km_open_blocks *open, km_block block, size_t *slot, km_error *err) {
  for (*slot = 0; *slot < open->count && open->slots[*slot].task;) ++*slot;
  km_status status = km_reserve(&open->slots, &open->capacity, *slot + 1, sizeof *open->slots, err);
  if (status != KM_OK) return km_split_agree(open->split, status, err);
  open->count = km_max(open->count, *slot + 1);
  km_block_results *results = &open->slots[*slot];
  status = km_split_agree(open->split, km_block_results_open(open->job, block, results, err), err);
  if (status == KM_OK && block.resumed)
    status = km_block_results_resume(open->job, open->split, results, err);
  if (status != KM_OK) km_block_results_close(results);
  return status;
}

void km_open_blocks_charge(km_open_blocks *open) {
  size_t running = 0;
  for (size_t k = 0; k < open->count; k++) running += open->slots[k].running;
  const double now = km_now(), ranks = fmax(open->split->parts, 1);
  const double each = ranks * (now - open->charged_at) / (double)km_max(running, 1);
  for (size_t k = 0; k < open->count; k++)
    open->slots[k].seconds += each * (double)open->slots[k].running;
  open->charged_at = now;
}

void km_open_blocks_close(km_open_blocks *open) {
  for (size_t k = 0; k < open->count; k++) km_block_results_close(&open->slots[k]);
  free(open->slots);
}
