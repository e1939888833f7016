#include "dynamics/observer.h"

#include <math.h>
#include <string.h>

double km_observed_rho(const km_observer *o, const double *phases) {
  const size_t n = o->batch->data.coupling.shape.n;
  return o->target ? km_kernel_overlap(o->kernel, phases, o->target, n) : NAN;
}

double km_observed_rho_at(const km_observer *o, km_mix mix) {
  return o->target ? km_observed_rho(o, km_batch_read(o->batch, o->lane, mix)) : NAN;
}

/* Noisy phases have no smooth path within a step, so there rho itself is interpolated. */
static double rho_at(const km_observer *o, const km_stepper *stepper, bool is_noisy, double time) {
  if (!is_noisy) return km_observed_rho_at(o, km_stepper_interpolate(stepper, time));
  const double early = (stepper->time - time) / stepper->ended_step;
  const double before = km_observed_rho_at(o, (km_mix){0});
  return early * before + (1 - early) * km_observed_rho_at(o, (km_mix){.a = 1});
}

/* Interpolated noisy phases would scatter too little, so the nearer end of the step stands in. */
static km_mix frame_at(const km_stepper *stepper, bool is_noisy, double time) {
  return is_noisy ? (km_mix){.a = 2 * (stepper->time - time) < stepper->ended_step}
                  : km_stepper_interpolate(stepper, time);
}

static void keep_frame(const km_observer *o, size_t sample, const double *phases) {
  memcpy(o->frames + sample * o->frame_step, phases,
         o->batch->data.coupling.shape.n * sizeof *phases);
}

static double halfway_time(const km_observations *so_far, const km_integrator_plan *plan) {
  return isnan(so_far->halfway) ? plan->duration / 2 : INFINITY;
}

static double sample_time(size_t sample, size_t samples, const km_integrator_plan *plan) {
  return sample < samples ? plan->duration * ((double)sample / (double)samples) : INFINITY;
}

bool km_observation_is_due(const km_observations *so_far, size_t samples, const km_stepper *stepper,
                           const km_integrator_plan *plan) {
  return stepper->ended_step > 0 && (halfway_time(so_far, plan) <= stepper->time ||
                                     sample_time(so_far->seen, samples, plan) <= stepper->time);
}

void km_observe_step(const km_observer *o, const km_stepper *stepper,
                     const km_integrator_plan *plan, km_observations *so_far) {
  const bool is_noisy = plan->temperature > 0;
  if (halfway_time(so_far, plan) <= stepper->time)
    so_far->halfway = rho_at(o, stepper, is_noisy, plan->duration / 2);
  for (;; so_far->seen++) {
    const double time = sample_time(so_far->seen, o->samples, plan);
    if (time > stepper->time) return;
    so_far->trajectory[so_far->seen] = rho_at(o, stepper, is_noisy, time);
    if (o->frames)
      keep_frame(o, so_far->seen,
                 km_batch_read(o->batch, o->lane, frame_at(stepper, is_noisy, time)));
  }
}

double km_observe_end(const km_observer *o, km_observations *so_far) {
  const double final = km_observed_rho(o, o->batch->phases);
  if (isnan(so_far->halfway)) so_far->halfway = final;
  for (; so_far->seen <= o->samples; so_far->seen++) {
    so_far->trajectory[so_far->seen] = final;
    if (o->frames) keep_frame(o, so_far->seen, o->batch->phases);
  }
  return final;
}
