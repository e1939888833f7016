#include "dynamics/stepper.h"

#include "dynamics/terms.h"

#include <math.h>

/* The constants of the step controller. They are tuned for the fewest evaluations within the
 * promised accuracy, which tests/unit/dynamics/test_accuracy.c checks. */
static const double accepted_excess = 2; /* The largest accepted ratio of error to target. */
static const double most_shrinking = 5, most_growth = 3; /* The largest factors between steps. */
/* The exponent and the limits of the factor by which the step size follows its trend. The exponent
 * is under 1 because trends flatten, and the limits keep one odd step from setting the trend. */
static const double trend_power = 0.75;
static const double least_trend = 0.7, most_trend = 1.5;
static const double first_step = 4;     /* The first step, in units of cbrt(tolerance) / rate. */
static const double least_step = 1e-12; /* A step under least_step / rate is a failure. */

/* The constants of relaxation steps and of the test for rest, also tuned for fewest evaluations. */
static const double arrival = 40;      /* The most that a relaxation may move, in tolerances. */
static const double relaxing_step = 6; /* The length of a relaxation step, in decay times. */
static const double trusted_move = 15; /* The longest move to extrapolate, in tolerances. */
/* The limits on a relaxation step's truncation error, and on its length times the stiffness. */
static const double most_relaxing_error = 0.15, longest_span = 1000;

/* An RMS path of this many radians is too short for chaos to amplify errors. */
static const double short_path = 2.5;

/* A noisy step uses at most this fraction of the stability limit, as fields grow during it. */
static const double stable_share = 0.75;

static double clamp(double x, double low, double high) { return fmin(fmax(x, low), high); }

/* Returns the number of noisy steps per unit time. The bias of R grows with the step, the decay
 * rates, and how fast noise changes the forces, and R is more sensitive near melting. The weights
 * are fitted to a bias of at most about one tolerance; tests/bench/temperature.py measures it. */
static double noisy_steps_per_time(const km_dynamics_settings *settings,
                                   const km_spectrum *spectrum) {
  const double q = fmax((double)settings->injection_harmonic, km_mean_harmonic(spectrum));
  const double temperature = settings->temperature;
  const km_stiffness terms = km_terms_stiffness(settings);
  const double rate = spectrum->norm + terms.rate + 2 * q * settings->frequency_spread;
  const double heat = 20 * temperature * (spectrum->curvature + terms.curvature) *
                      clamp(10 * temperature / rate, 1, 4);
  const double accurate = sqrt(fmax(rate * rate, heat) * (1e-3 / settings->tolerance));
  /* Free diffusion is exact at any step, but R is interpolated between steps. */
  const double smooth = 10 * fmin(temperature, 1);
  return fmax(fmax(accurate, smooth), rate);
}

int64_t km_fixed_step_count(const km_dynamics_settings *settings, const km_spectrum *spectrum) {
  if (settings->integrator != KM_ADAPTIVE)
    return (int64_t)ceil(settings->cycles * (double)settings->steps_per_cycle * (1 - 1e-14));
  if (settings->temperature == 0) return 0;
  const double per_time = noisy_steps_per_time(settings, spectrum);
  return (int64_t)fmin(ceil(2 * M_PI * settings->cycles * per_time), 0x1p60);
}

/* A J that is not Hermitian tightens the tolerance because it can cause chaos, yet most of its
 * trials just fall into a pattern. So a run first tries the tolerance of a Hermitian J, unless that
 * gains little, or a lag keeps all trials turning. */
static void plan_first_attempt(const km_dynamics_settings *settings, km_spectrum spectrum,
                               km_integrator_plan *plan) {
  spectrum.skew = 0;
  const double loose = km_working_tolerance(settings, &spectrum);
  const bool is_worth_trying = loose > 4 * plan->tolerance && settings->phase_lag == 0;
  plan->first_tolerance = is_worth_trying ? loose : plan->tolerance;
  plan->longest_first_path = is_worth_trying ? short_path : INFINITY;
}

void km_integrator_plan_init(const km_dynamics_settings *settings,
                             const km_packed_harmonics *harmonics, double epsilon,
                             double field_error, km_integrator_plan *plan) {
  const km_spectrum *spectrum = &harmonics->spectrum;
  plan->duration = 2 * M_PI * settings->cycles;
  plan->temperature = settings->temperature;
  plan->fixed_step_count = km_fixed_step_count(settings, spectrum);
  plan->fixed_step = settings->integrator == KM_ADAPTIVE
                         ? plan->duration / fmax((double)plan->fixed_step_count, 1)
                         : 2 * M_PI / (double)settings->steps_per_cycle;
  plan->divides_steps = settings->integrator == KM_ADAPTIVE;
  if (settings->temperature > 0)
    plan->fixed = km_noisy_scheme(settings->integrator);
  else
    plan->fixed =
        settings->integrator == KM_ADAPTIVE ? NULL : km_fixed_scheme(settings->integrator);
  plan->tolerance = km_working_tolerance(settings, spectrum);
  plan_first_attempt(settings, *spectrum, plan);
  const double terms_rate = km_terms_stiffness(settings).rate;
  plan->rate = spectrum->norm + terms_rate + settings->frequency_spread + settings->temperature;
  plan->pull_offset = spectrum->deficit + terms_rate;
  plan->best_alignment =
      spectrum->is_projector && !km_moves_uncoupled(settings) ? spectrum->best_alignment : INFINITY;
  plan->rounding = 4 * spectrum->error_gain * epsilon; /* Phases are of the size of pi. */
  plan->velocity_error = 2 * field_error * spectrum->error_gain * spectrum->norm;
  plan->alignment_error =
      plan->rounding + plan->velocity_error / sqrt((double)harmonics->of->shape.n);
  km_adaptive_schemes(plan->schemes);
}

int64_t km_safer_steps_per_cycle(const km_dynamics_settings *settings, const km_spectrum *spectrum,
                                 double field) {
  if (settings->integrator == KM_ADAPTIVE) return 0;
  /* Even without a hub, single fields exceed the norm, whose estimate is also from below. */
  const double strongest = fmax(1.5 * spectrum->norm, fmax(spectrum->field, field));
  const double stiffness = strongest + spectrum->deficit + km_terms_stiffness(settings).rate;
  const double least =
      2 * M_PI * stiffness / km_fixed_scheme(settings->integrator)->stability_limit;
  if ((double)settings->steps_per_cycle >= least) return 0;
  const double unit = pow(10, floor(log10(2 * least)));
  return (int64_t)(ceil(2 * least / unit) * unit);
}

static km_mix scaled(km_mix mix, double step) {
  return (km_mix){mix.a, mix.b, step * mix.f, step * mix.f0};
}

static void next_stage(km_stepper *s, bool accept, km_update *update) {
  const km_stage stage =
      s->is_relaxing ? km_relaxation_next(&s->relaxation) : s->scheme->stages[s->stage++];
  *update = (km_update){.accept = accept,
                        .a = scaled(stage.a, s->step),
                        .b = scaled(stage.b, s->step),
                        .step = s->step};
}

/* Returns the length of a stable substep. A noisy step's length follows from the norm of J, but a
 * hub's field is far stronger. Hubs are few, so their steps need be only stable, not accurate. */
static double stable_substep(const km_integrator_plan *plan, const km_reading *reading,
                             double step) {
  const double longest =
      stable_share * plan->fixed->stability_limit / (reading->field + plan->pull_offset);
  return plan->divides_steps && step > longest ? step / ceil(step / longest) : step;
}

/* The evaluation at the end of a fixed step is the next one's first. After the last step it serves
 * only to measure the trial, and is not counted. */
static km_progress advance_fixed(km_stepper *s, const km_integrator_plan *plan,
                                 const km_reading *reading, km_update *update) {
  if (s->scheme && s->stage < s->scheme->stage_count) {
    next_stage(s, false, update);
    return KM_RUNNING;
  }
  s->max_field = fmax(s->max_field, reading->field);
  s->completed_step = s->step;
  s->time = fmin((double)s->steps * plan->fixed_step, plan->duration) - s->remainder;
  if (s->remainder == 0 && s->steps == plan->fixed_step_count) {
    s->time = plan->duration;
    s->evaluations--;
    return KM_FINISHED;
  }
  if (s->remainder == 0) {
    s->remainder = fmin(plan->fixed_step, plan->duration - s->time);
    s->steps++;
  }
  s->scheme = plan->fixed;
  s->stage = 0;
  s->step = stable_substep(plan, reading, s->remainder);
  s->remainder -= s->step;
  next_stage(s, true, update);
  if (plan->temperature > 0) {
    update->noise = s->noise;
    update->noise.deviation = sqrt(2 * plan->temperature * s->step);
    s->noise.step++;
  }
  return KM_RUNNING;
}

/* Chooses the method that would end the trial in the fewest evaluations. `wanted` is the longest
 * accurate second-order step. Steps mostly lengthen, so the remaining time is not divided evenly,
 * but the last step gets at least a sixth of it. */
static void choose_step(km_stepper *s, const km_integrator_plan *plan, double wanted) {
  const double left = plan->duration - s->time;
  double least_cost = INFINITY;
  for (const km_scheme *scheme = plan->schemes; scheme < plan->schemes + KM_ADAPTIVE_SCHEMES;
       scheme++) {
    const double stable = scheme->stability_limit / s->stiffness;
    const double accurate = scheme->step_ratio * wanted;
    const double longest = fmin(stable, accurate), count = ceil(left / longest);
    if (scheme == plan->schemes || count * scheme->stage_count < least_cost) {
      least_cost = count * scheme->stage_count;
      s->scheme = scheme;
      s->is_last = count <= 1;
      s->step = s->is_last ? left : fmin(longest, left / 1.2);
    }
    if (stable >= accurate) break; /* Later methods have smaller step ratios. */
  }
  s->stage = 0;
}

static double working_tolerance(const km_stepper *s, const km_integrator_plan *plan) {
  return s->is_second_attempt ? plan->tolerance : plan->first_tolerance;
}

static void note_step_start(km_stepper *s, const km_integrator_plan *plan,
                            const km_reading *reading) {
  s->speed = reading->speed;
  s->max_speed = fmax(s->max_speed, reading->speed);
  s->stiffness = fmax(reading->pull + plan->pull_offset, 1e-9 * plan->rate);
}

/* Returns the trial's tolerance. The plan's is meant for a trial that moves by about a radian, so a
 * trial that barely moves gets a tighter one. */
static double tolerance_of(const km_stepper *s, const km_integrator_plan *plan) {
  return working_tolerance(s, plan) * fmin(1, 5 * s->max_speed / s->stiffness);
}

/* Returns how far the alignment is below its maximum, which is twice the energy left to lose. */
static double shortfall(const km_integrator_plan *plan, const km_reading *reading) {
  return fmax(plan->best_alignment - reading->alignment, plan->alignment_error);
}

/* Returns a bound on the RMS length of the path within `time`. It follows by Cauchy-Schwarz, as the
 * alignment rises at twice the squared speed, and can rise by at most `shortfall`. */
static double longest_path(double shortfall, double time) { return sqrt(time * shortfall / 2); }

/* Starts a relaxation step and returns true if the trial has arrived: if so little energy is left
 * that it can hardly move, whatever saddles lie ahead. */
static bool relax(km_stepper *s, const km_integrator_plan *plan, const km_reading *reading) {
  const double left = plan->duration - s->time, energy = shortfall(plan, reading);
  const double decay_time = fmax(energy / (s->speed * s->speed), 1 / s->stiffness);
  const double step = left < 1.5 * relaxing_step * decay_time ? left : relaxing_step * decay_time;
  const double tolerance = tolerance_of(s, plan), span = 1.05 * step * s->stiffness;
  s->relaxation_bound = longest_path(energy, step);
  if (!(s->relaxation_bound < arrival * tolerance) || span > longest_span) return false;
  s->step = step;
  s->is_last = step == left;
  /* Modes that outlast the step all lag by its error, so a step cut short must be more exact. */
  const double completeness = fmin(2 * step / (relaxing_step * decay_time), 1);
  const double error = fmin(tolerance / s->relaxation_bound, most_relaxing_error);
  s->relaxation = km_relaxation_start(span, error * completeness * completeness);
  return true;
}

/* Returns the local error estimate that a step aims at. A trial that speeds up may be leaving a
 * saddle, which amplifies errors, so its target is also relative to the step's move. A trial that
 * slows down damps its errors, and a long step's estimate mostly comes from modes that died out. */
static double error_target(const km_stepper *s, const km_integrator_plan *plan,
                           const km_reading *reading) {
  const double step_ratio = s->scheme->step_ratio;
  double allowed = tolerance_of(s, plan);
  if (reading->speed >= s->speed)
    allowed = fmin(allowed, 2.5 * working_tolerance(s, plan) * reading->move);
  else
    allowed *= 2 - reading->speed / s->speed + fmin(0.15 * s->step * s->stiffness, 3);
  return fmax(allowed * step_ratio * step_ratio * step_ratio,
              plan->rounding * (1 + s->step * s->stiffness) + plan->velocity_error * s->step);
}

/* Estimates how far a slowing trial will still move. Its decay may hide a drift or a saddle, and
 * even at the least energy a flat direction, as binary patterns have, relaxes by a power law. So
 * the decay is extrapolated only at that energy, and only if the trial cannot go far anyway. */
static double remaining_move(const km_stepper *s, const km_integrator_plan *plan,
                             const km_reading *reading, double mean_speed) {
  const double left = plan->duration - s->time, tolerance = working_tolerance(s, plan);
  const bool is_at_minimum = plan->best_alignment - reading->alignment < 2 * tolerance * tolerance;
  const double farthest = fmin(mean_speed * left, longest_path(shortfall(plan, reading), left));
  if (!is_at_minimum || reading->speed >= s->speed || farthest > trusted_move * tolerance)
    return mean_speed * left;
  const double decay_time = s->step / log(s->speed / reading->speed);
  return fmin(mean_speed * left, 1.5 * reading->speed * decay_time);
}

/* Returns whether a long step moved only by rounding error, or the trial is slowing and will move
 * less than the tolerance. It uses the step's mean speed, as fast modes make `speed` jitter. */
static bool is_at_rest(const km_stepper *s, const km_integrator_plan *plan,
                       const km_reading *reading) {
  if (s->step * s->stiffness > 100 && reading->move < plan->rounding) return true;
  const double mean_speed = reading->move / s->step;
  return mean_speed < s->last_mean_speed &&
         remaining_move(s, plan, reading, mean_speed) < tolerance_of(s, plan);
}

/* Returns the next second-order step size, given the last step's ratio of error to target. */
static double wanted_step(km_stepper *s, double excess, bool accept) {
  const double taken = s->step / s->scheme->step_ratio, ideal = taken / cbrt(excess);
  double wanted = ideal;
  /* Steps mostly lengthen as a trial settles, so follow their trend. */
  if (accept && s->last_ideal_step > 0)
    wanted *= clamp(pow(ideal / s->last_ideal_step, trend_power), least_trend, most_trend);
  if (accept) s->last_ideal_step = ideal;
  return clamp(wanted, taken / most_shrinking, s->rejected ? taken : most_growth * taken);
}

static km_progress end_step(km_stepper *s, const km_integrator_plan *plan,
                            const km_reading *reading, km_update *update) {
  const double excess = s->is_relaxing
                            ? reading->move / s->relaxation_bound
                            : fmax(reading->defect / error_target(s, plan, reading), 1e-12);
  const bool accept = excess <= accepted_excess;
  if (accept) {
    s->path += reading->move;
    if (!s->is_second_attempt && s->path > plan->longest_first_path) return KM_MUST_RESTART;
    s->time += s->step;
    s->completed_step = s->step;
    s->relaxation_speed_ratio =
        s->is_relaxing ? s->step * s->speed / fmax(reading->move, 1e-300) : 0;
    if (s->is_last || is_at_rest(s, plan, reading)) return KM_FINISHED;
    note_step_start(s, plan, reading);
    s->last_mean_speed = reading->move / s->step;
  }
  if (!s->is_relaxing) s->wanted_step = wanted_step(s, excess, accept);
  if (s->wanted_step * plan->rate < least_step) return KM_FAILED;
  s->rejected = !accept;
  s->is_relaxing = accept && relax(s, plan, reading);
  if (!s->is_relaxing) choose_step(s, plan, s->wanted_step);
  next_stage(s, accept, update);
  return KM_RUNNING;
}

km_progress km_stepper_advance(km_stepper *stepper, const km_integrator_plan *plan,
                               const km_reading *reading, km_update *update) {
  stepper->completed_step = 0;
  if (plan->duration == 0) return KM_FINISHED;
  stepper->evaluations++;
  if (!isfinite(reading->speed + reading->move + reading->field)) return KM_FAILED;
  if (plan->fixed) return advance_fixed(stepper, plan, reading, update);
  if (!stepper->scheme) {
    note_step_start(stepper, plan, reading);
    choose_step(stepper, plan, first_step * cbrt(working_tolerance(stepper, plan)) / plan->rate);
    next_stage(stepper, true, update);
  } else if (stepper->is_relaxing ? stepper->relaxation.stages_left > 0
                                  : stepper->stage < stepper->scheme->stage_count) {
    next_stage(stepper, false, update);
  } else {
    return end_step(stepper, plan, reading, update);
  }
  return KM_RUNNING;
}

double km_stepper_move_bound(const km_stepper *stepper, const km_integrator_plan *plan,
                             const km_reading *reading) {
  if (plan->fixed || isinf(plan->best_alignment)) return INFINITY;
  const double most = shortfall(plan, reading) + 4 * plan->alignment_error;
  return longest_path(most, plan->duration - stepper->time) + 10 * working_tolerance(stepper, plan);
}

km_mix km_stepper_interpolate(const km_stepper *stepper, double time) {
  const double step = stepper->completed_step, x = 1 - (stepper->time - time) / step;
  if (stepper->relaxation_speed_ratio > 0)
    return scaled(km_relaxation_interpolate(stepper->relaxation_speed_ratio, x), step);
  return (km_mix){
      .a = x * x * (3 - 2 * x), .f = step * x * x * (x - 1), .f0 = step * x * (1 - x) * (1 - x)};
}
