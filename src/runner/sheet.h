/** The results of a block while its trials are under way. These take the job's mutex to write. */
#ifndef KM_RUNNER_SHEET_H
#define KM_RUNNER_SHEET_H

#include "runner/link.h"

/** All 0 is a closed sheet. */
typedef struct {
  km_block block;
  const km_task *task;
  double *rho; /**< NaN for a trial that has not finished. */
  int64_t *evaluations, *overlap_sums;
  float *overlaps; /**< Room for one trial's, if they are saved. */
  size_t pending, running, fresh, unsaved;
  double seconds;
} km_sheet;

/** Reads back whatever an earlier run has finished of the block. Close it even after a failure. */
km_status km_sheet_open(km_job *job, km_block block, km_sheet *sheet, km_error *err);
void km_sheet_close(km_sheet *sheet);

/** Enters the block's trial `index`, with its overlaps in `sheet->overlaps`. The states are NULL
 *  unless they are saved. */
km_status km_sheet_enter(km_job *job, km_sheet *sheet, size_t index, double rho,
                         int64_t evaluations, const double *initial, const double *final,
                         km_error *err);

/** Stores the trials that have finished. */
km_status km_sheet_save(km_job *job, km_sheet *sheet, km_error *err);

/** Saves, reports and closes the sheet. `entry` holds what is known of the network. Of a block that
 *  is not finished only the time is reported. */
km_status km_sheet_hand_in(km_link *link, km_sheet *sheet, km_report_entry entry, km_error *err);

#endif
