/** The short table of R that ends a run. */
#ifndef KM_CLI_OVERVIEW_H
#define KM_CLI_OVERVIEW_H

#include "runner/agenda.h"

#include <stdio.h>

/** A line for each curve over sigma, as many as fit a screen. `means` has a value for each row. */
void km_overview_print(FILE *out, const km_agenda *agenda, const double *means);

#endif
