/** Lengths of time as users and SLURM write them. */
#ifndef KM_CLI_DURATION_H
#define KM_CLI_DURATION_H

#include <stdbool.h>

/** Reads 90s, 1.5h, 1h30m, 2d, MM:SS, HH:MM:SS, D-HH, D-HH:MM or D-HH:MM:SS. A bare number is
 *  refused: SLURM would take it for minutes, and most programs for seconds. */
bool km_duration_parse(const char *text, double *seconds);

#endif
