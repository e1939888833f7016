/** Rank 0's account of the reported trials: it finishes tasks, warns, and knows the progress. */
#ifndef KM_RUNNER_LEDGER_H
#define KM_RUNNER_LEDGER_H

#include "runner/job.h"
#include "runner/report.h"

typedef struct km_ledger km_ledger;

km_status km_ledger_create(km_job *job, km_ledger **out, km_error *err);

/** Accepts NULL. */
void km_ledger_destroy(km_ledger *ledger);

/** Enters the entry at `*bytes`, and moves past it, also on failure. */
km_status km_ledger_enter(km_ledger *ledger, const char **bytes, km_error *err);

/** Stores summaries and shows progress, if it is time to or if `now`. */
km_status km_ledger_publish(km_ledger *ledger, bool now, km_error *err);

bool km_ledger_is_complete(const km_ledger *ledger);

#endif
