/** How long a study will take on cores like this one, from a few seconds of its own work. */
#ifndef KM_RUNNER_FORECAST_H
#define KM_RUNNER_FORECAST_H

#include "runner/agenda.h"

typedef struct {
  double core_seconds;
  double longest_build; /**< Seconds that no restart can shorten. */
  double wall_seconds;
} km_forecast;

/** Local, and needs no MPI_Init. The agenda was made for `ranks`. */
km_status km_forecast_measure(const km_agenda *agenda, int ranks, km_forecast *forecast,
                              km_error *err);

#endif
