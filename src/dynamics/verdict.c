#include "dynamics/verdict.h"

#include <math.h>

km_verdict km_verdict_start(double threshold) { return (km_verdict){acos(threshold), M_PI / 2}; }

bool km_verdict_may_be_certain(km_verdict *verdict, double move, double reach) {
  verdict->distance += move;
  return !isnan(verdict->goal) && reach < verdict->distance;
}

bool km_verdict_is_certain(const km_observer *o, double reach, km_verdict *verdict) {
  verdict->distance = fabs(acos(km_observed_rho_at(o, (km_mix){.a = 1})) - verdict->goal);
  km_batch_broadcast(o->batch, &verdict->distance, 1);
  return reach < verdict->distance;
}
