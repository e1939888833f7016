#include "dynamics/observer.h"

#include <math.h>
#include <string.h>

double km_observed_rho(const km_observer *o, const double *phases) {
  const size_t n = o->batch->n;
  return o->target ? km_kernel_overlap(o->kernel, phases, o->target, n) : NAN;
}

double km_observed_rho_at(const km_observer *o, km_mix mix) {
  return o->target ? km_observed_rho(o, km_batch_read(o->batch, o->lane, mix)) : NAN;
}

/* The overlap at one end of a noisy step, and the drift of its mean, with Ito's term -T rho. */
typedef struct {
  double rho, drift;
} step_end;

static step_end step_end_at(const km_observer *o, km_mix at, km_mix ahead, double temperature) {
  const double rho = km_observed_rho_at(o, at);
  const double slope = (km_observed_rho_at(o, ahead) - rho) / (ahead.f + ahead.f0);
  return (step_end){rho, slope - temperature * rho};
}

/* Returns rho within the completed step. Noisy phases have no smooth path, but the mean of rho has,
 * so with noise rho itself is interpolated, by a parabola whose curvature fits the drifts. */
static double rho_at(const km_observer *o, const km_stepper *stepper, double temperature,
                     double time) {
  if (temperature == 0) return km_observed_rho_at(o, km_stepper_interpolate(stepper, time));
  const double step = stepper->completed_step, early = (stepper->time - time) / step;
  const step_end first = step_end_at(o, (km_mix){0}, (km_mix){.f0 = 1e-4 * step}, temperature);
  const step_end last =
      step_end_at(o, (km_mix){.a = 1}, (km_mix){.a = 1, .f = 1e-4 * step}, temperature);
  const double bend = early * (1 - early) * step * (first.drift - last.drift) / 2;
  const double rho = early * first.rho + (1 - early) * last.rho + bend;
  return rho < 0 ? 0 : rho > 1 ? 1 : rho;
}

/* Interpolated noisy phases would scatter too little, so the nearer end of the step stands in. */
static km_mix frame_at(const km_stepper *stepper, bool is_noisy, double time) {
  return is_noisy ? (km_mix){.a = 2 * (stepper->time - time) < stepper->completed_step}
                  : km_stepper_interpolate(stepper, time);
}

static void keep_frame(const km_observer *o, size_t sample, const double *phases) {
  memcpy(o->frames + sample * o->frame_step, phases, o->batch->n * sizeof *phases);
}

static double halfway_time(const km_observations *so_far, const km_integrator_plan *plan) {
  return isnan(so_far->halfway) ? plan->duration / 2 : INFINITY;
}

static double sample_time(size_t sample, size_t samples, const km_integrator_plan *plan) {
  return sample < samples ? plan->duration * ((double)sample / (double)samples) : INFINITY;
}

bool km_observation_is_due(const km_observations *so_far, size_t samples, const km_stepper *stepper,
                           const km_integrator_plan *plan) {
  return stepper->completed_step > 0 &&
         (halfway_time(so_far, plan) <= stepper->time ||
          sample_time(so_far->recorded, samples, plan) <= stepper->time);
}

void km_observe_step(const km_observer *o, const km_stepper *stepper,
                     const km_integrator_plan *plan, km_observations *so_far) {
  const bool is_noisy = plan->temperature > 0;
  if (halfway_time(so_far, plan) <= stepper->time)
    so_far->halfway = rho_at(o, stepper, plan->temperature, plan->duration / 2);
  for (;; so_far->recorded++) {
    const double time = sample_time(so_far->recorded, o->samples, plan);
    if (time > stepper->time) return;
    so_far->trajectory[so_far->recorded] = rho_at(o, stepper, plan->temperature, time);
    if (o->frames)
      keep_frame(o, so_far->recorded,
                 km_batch_read(o->batch, o->lane, frame_at(stepper, is_noisy, time)));
  }
}

double km_observe_end(const km_observer *o, km_observations *so_far) {
  const double final = km_observed_rho(o, o->batch->phases);
  if (isnan(so_far->halfway)) so_far->halfway = final;
  for (; so_far->recorded <= o->samples; so_far->recorded++) {
    so_far->trajectory[so_far->recorded] = final;
    if (o->frames) keep_frame(o, so_far->recorded, o->batch->phases);
  }
  return final;
}
