/** The short table of R, or of critical values, that ends a run. */
#ifndef KM_CLI_OVERVIEW_H
#define KM_CLI_OVERVIEW_H

#include "runner/schedule/task_groups.h"

#include <stdio.h>

/** Prints a line for each curve over sigma, up to a screenful. `means` has a value for each row. */
void km_overview_print(FILE *out, const km_task_groups *work, const double *means);

#endif
