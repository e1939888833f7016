#include "dynamics/stepper.h"

#include "dynamics/terms.h"

#include <math.h>

/* Of the adaptive steps. These are tuned for the fewest evaluations within the promised accuracy,
 * which tests/unit/dynamics/test_accuracy.c holds them to. */
static const double accepted_excess = 2; /* A step aims at its allowance, and may miss by this. */
static const double most_shrinking = 5, most_growth = 3; /* From one step to the next. */
static const double trend_power = 0.75;                  /* Under 1, as trends flatten. */
static const double least_trend = 0.7, most_trend = 1.5; /* One odd step must not set it. */
static const double first_step = 4; /* In units of cbrt(tolerance) / rate: cues start smoothly. */
static const double least_step = 1e-12; /* In units of 1 / rate. Below it time would stand still. */

/* Of the steps of a trial that has arrived, tuned likewise. */
static const double arrival = 40;       /* The most that such a step can move, in tolerances. */
static const double relaxing_step = 6;  /* In times of decay. */
static const double trusted_reach = 15; /* In tolerances; see remaining_move. */
static const double most_relaxing_error = 0.15, longest_span = 1000;

/* Of a method's stable step, the share that a fixed one may take: the field grows within it. */
static const double stable_share = 0.75;

static double clamp(double x, double low, double high) { return fmin(fmax(x, low), high); }

/* The bias of R grows with the step, with the decay rates, and with how fast the noise changes the
 * forces. Towards melting, R answers more to any error. The weights are fitted to a bias of about
 * one tolerance at most; tests/bench/temperature.py measures it. */
static double noisy_steps_per_time(const km_dynamics_settings *settings, double norm) {
  const double q = (double)settings->injection_harmonic, temperature = settings->temperature;
  const km_stiffness terms = km_terms_stiffness(settings);
  const double rate = norm + terms.rate + 2 * q * settings->frequency_spread;
  const double heat =
      20 * temperature * (norm + terms.curvature) * clamp(10 * temperature / rate, 1, 4);
  const double accurate = sqrt(fmax(rate * rate, heat) * (1e-3 / settings->tolerance));
  /* Free diffusion is exact at any step, but R is interpolated between steps. */
  const double smooth = 10 * fmin(temperature, 1);
  return fmax(fmax(accurate, smooth), rate);
}

int64_t km_fixed_step_count(const km_dynamics_settings *settings, double norm) {
  if (settings->integrator != KM_ADAPTIVE)
    return (int64_t)ceil(settings->cycles * (double)settings->steps_per_cycle * (1 - 1e-14));
  if (settings->temperature == 0) return 0;
  const double per_time = noisy_steps_per_time(settings, norm);
  return (int64_t)fmin(ceil(2 * M_PI * settings->cycles * per_time), 0x1p60);
}

void km_integrator_plan_init(const km_dynamics_settings *settings, const km_packed *coupling,
                             double epsilon, double field_error, km_integrator_plan *plan) {
  const km_spectrum *spectrum = &coupling->spectrum;
  plan->duration = 2 * M_PI * settings->cycles;
  plan->temperature = settings->temperature;
  plan->fixed_step_count = km_fixed_step_count(settings, spectrum->norm);
  plan->fixed_step = settings->integrator == KM_ADAPTIVE
                         ? plan->duration / fmax((double)plan->fixed_step_count, 1)
                         : 2 * M_PI / (double)settings->steps_per_cycle;
  plan->divides_steps = settings->integrator == KM_ADAPTIVE;
  if (settings->temperature > 0)
    plan->fixed = km_noisy_scheme(settings->integrator);
  else
    plan->fixed =
        settings->integrator == KM_ADAPTIVE ? NULL : km_fixed_scheme(settings->integrator);
  plan->tolerance = km_working_tolerance(settings, spectrum->skew);
  const double terms_rate = km_terms_stiffness(settings).rate;
  plan->rate = spectrum->norm + terms_rate + settings->frequency_spread + settings->temperature;
  plan->headroom = spectrum->deficit + terms_rate;
  plan->best_alignment = spectrum->is_projector && !km_moves_uncoupled(settings)
                             ? spectrum->norm - spectrum->deficit
                             : INFINITY;
  plan->rounding = 4 * spectrum->error_gain * epsilon; /* Phases are of the size of pi. */
  plan->velocity_error = 2 * field_error * spectrum->error_gain * spectrum->norm;
  plan->alignment_error = plan->rounding + plan->velocity_error / sqrt((double)coupling->shape.n);
  km_adaptive_schemes(plan->schemes);
}

int64_t km_safer_steps_per_cycle(const km_dynamics_settings *settings, const km_spectrum *spectrum,
                                 double field) {
  if (settings->integrator == KM_ADAPTIVE) return 0;
  /* Even without a hub, single fields exceed the norm, whose estimate is also from below. */
  const double strongest = fmax(1.5 * spectrum->norm, fmax(spectrum->field, field));
  const double stiffness = strongest + spectrum->deficit + km_terms_stiffness(settings).rate;
  const double least = 2 * M_PI * stiffness / km_fixed_scheme(settings->integrator)->reach;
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

/* A noisy step's length follows from the norm of J, which bounds the fields only in the mean. The
 * few oscillators with far stronger ones, such as hubs, need no more than a stable step. */
static double stable_piece(const km_integrator_plan *plan, const km_reading *reading, double step) {
  const double longest = stable_share * plan->fixed->reach / (reading->field + plan->headroom);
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
  s->top_field = fmax(s->top_field, reading->field);
  s->ended_step = s->step;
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
  s->step = stable_piece(plan, reading, s->remainder);
  s->remainder -= s->step;
  next_stage(s, true, update);
  if (plan->temperature > 0) {
    update->noise = s->noise;
    update->noise.deviation = sqrt(2 * plan->temperature * s->step);
    s->noise.step++;
  }
  return KM_RUNNING;
}

/* Takes the method that would reach the end with the fewest evaluations. `wanted` is the longest
 * second-order step that is accurate enough. Steps mostly lengthen, so the time that is left is not
 * shared out evenly; but the last step gets at least a sixth of it. */
static void choose_step(km_stepper *s, const km_integrator_plan *plan, double wanted) {
  const double left = plan->duration - s->time;
  double least_cost = INFINITY;
  for (const km_scheme *scheme = plan->schemes; scheme < plan->schemes + KM_ADAPTIVE_SCHEMES;
       scheme++) {
    const double stable = scheme->reach / s->stiffness, accurate = scheme->stride * wanted;
    const double longest = fmin(stable, accurate), count = ceil(left / longest);
    if (scheme == plan->schemes || count * scheme->stage_count < least_cost) {
      least_cost = count * scheme->stage_count;
      s->scheme = scheme;
      s->is_last = count <= 1;
      s->step = s->is_last ? left : fmin(longest, left / 1.2);
    }
    if (stable >= accurate) break; /* Later schemes have shorter strides. */
  }
  s->stage = 0;
}

static void note_position(km_stepper *s, const km_integrator_plan *plan,
                          const km_reading *reading) {
  s->speed = reading->speed;
  s->top_speed = fmax(s->top_speed, reading->speed);
  s->stiffness = fmax(reading->pull + plan->headroom, 1e-9 * plan->rate);
}

/* The tolerance is for a trial that moves by about a radian. One that barely moves gets less. */
static double tolerance_of(const km_stepper *s, const km_integrator_plan *plan) {
  return plan->tolerance * fmin(1, 5 * s->top_speed / s->stiffness);
}

/* How far the alignment is under its best, which is twice the energy that is left. */
static double shortfall(const km_integrator_plan *plan, const km_reading *reading) {
  return fmax(plan->best_alignment - reading->alignment, plan->alignment_error);
}

/* The alignment rises at twice the square of the speed, so by Cauchy and Schwarz a path is no
 * longer than this. */
static double longest_path(double shortfall, double time) { return sqrt(time * shortfall / 2); }

/* A trial has arrived if so little energy is left that it can hardly move, whatever saddles lie
 * ahead. Returns whether it has, and then starts a step that takes most of that energy. */
static bool relax(km_stepper *s, const km_integrator_plan *plan, const km_reading *reading) {
  const double left = plan->duration - s->time, energy = shortfall(plan, reading);
  const double decay_time = fmax(energy / (s->speed * s->speed), 1 / s->stiffness);
  const double step = left < 1.5 * relaxing_step * decay_time ? left : relaxing_step * decay_time;
  const double tolerance = tolerance_of(s, plan), span = 1.05 * step * s->stiffness;
  s->amplitude = longest_path(energy, step);
  if (!(s->amplitude < arrival * tolerance) || span > longest_span) return false;
  s->step = step;
  s->is_last = step == left;
  /* Modes that outlast the step all lag by its error, which rho would show. */
  const double completeness = fmin(2 * step / (relaxing_step * decay_time), 1);
  const double error = fmin(tolerance / s->amplitude, most_relaxing_error);
  s->relaxation = km_relaxation_start(span, error * completeness * completeness);
  return true;
}

/* The defect that a step aims at. It is the error of a second-order step, and grows with the step's
 * cube. A trial that speeds up may be leaving a saddle, where any error grows with it, so then the
 * error must also be small against the step's own move. One that slows down forgets its errors, and
 * the defect of a long step is mostly that of modes which have died out within it. */
static double allowance(const km_stepper *s, const km_integrator_plan *plan,
                        const km_reading *reading) {
  const double stride = s->scheme->stride;
  double allowed = tolerance_of(s, plan);
  if (reading->speed >= s->speed)
    allowed = fmin(allowed, 2.5 * plan->tolerance * reading->move);
  else
    allowed *= 2 - reading->speed / s->speed + fmin(0.15 * s->step * s->stiffness, 3);
  return fmax(allowed * stride * stride * stride,
              plan->rounding * (1 + s->step * s->stiffness) + plan->velocity_error * s->step);
}

/* How far a trial that slows down can still go. A slow drift or a saddle may hide under the decay,
 * unless the energy is at its minimum. Even there a flat direction, as binary patterns have,
 * relaxes as a power of time. So the decay is trusted only if the trial could not go far without
 * it. */
static double remaining_move(const km_stepper *s, const km_integrator_plan *plan,
                             const km_reading *reading, double pace) {
  const double left = plan->duration - s->time;
  const bool is_at_minimum =
      plan->best_alignment - reading->alignment < 2 * plan->tolerance * plan->tolerance;
  const double farthest = fmin(pace * left, longest_path(shortfall(plan, reading), left));
  if (!is_at_minimum || reading->speed >= s->speed || farthest > trusted_reach * plan->tolerance)
    return pace * left;
  const double decay_time = s->step / log(s->speed / reading->speed);
  return fmin(pace * left, 1.5 * reading->speed * decay_time);
}

/* Either a long step moved nothing but rounding noise, or the trial is slowing down and would go
 * nowhere in the time that is left. Pace is taken over a whole step, so the jitter of fast modes
 * does not hide rest. */
static bool is_at_rest(const km_stepper *s, const km_integrator_plan *plan,
                       const km_reading *reading) {
  if (s->step * s->stiffness > 100 && reading->move < plan->rounding) return true;
  const double pace = reading->move / s->step;
  return pace < s->last_pace && remaining_move(s, plan, reading, pace) < tolerance_of(s, plan);
}

/* The next second-order step that would be accurate enough, after a scheme's step. */
static double wanted_step(km_stepper *s, double excess, bool accept) {
  const double taken = s->step / s->scheme->stride, ideal = taken / cbrt(excess);
  double wanted = ideal;
  /* Steps mostly lengthen as a trial settles, so follow their trend. */
  if (accept && s->last_ideal > 0)
    wanted *= clamp(pow(ideal / s->last_ideal, trend_power), least_trend, most_trend);
  if (accept) s->last_ideal = ideal;
  return clamp(wanted, taken / most_shrinking, s->rejected ? taken : most_growth * taken);
}

static km_progress end_step(km_stepper *s, const km_integrator_plan *plan,
                            const km_reading *reading, km_update *update) {
  const double excess = s->is_relaxing ? reading->move / s->amplitude
                                       : fmax(reading->defect / allowance(s, plan, reading), 1e-12);
  const bool accept = excess <= accepted_excess;
  if (accept) {
    s->time += s->step;
    s->ended_step = s->step;
    s->ended_slowing = s->is_relaxing ? s->step * s->speed / fmax(reading->move, 1e-300) : 0;
    if (s->is_last || is_at_rest(s, plan, reading)) return KM_FINISHED;
    note_position(s, plan, reading);
    s->last_pace = reading->move / s->step;
  }
  if (!s->is_relaxing) s->wanted = wanted_step(s, excess, accept);
  if (s->wanted * plan->rate < least_step) return KM_FAILED;
  s->rejected = !accept;
  s->is_relaxing = accept && relax(s, plan, reading);
  if (!s->is_relaxing) choose_step(s, plan, s->wanted);
  next_stage(s, accept, update);
  return KM_RUNNING;
}

km_progress km_stepper_advance(km_stepper *stepper, const km_integrator_plan *plan,
                               const km_reading *reading, km_update *update) {
  stepper->ended_step = 0;
  if (plan->duration == 0) return KM_FINISHED;
  stepper->evaluations++;
  if (!isfinite(reading->speed + reading->move + reading->field)) return KM_FAILED;
  if (plan->fixed) return advance_fixed(stepper, plan, reading, update);
  if (!stepper->scheme) {
    note_position(stepper, plan, reading);
    choose_step(stepper, plan, first_step * cbrt(plan->tolerance) / plan->rate);
    next_stage(stepper, true, update);
  } else if (stepper->is_relaxing ? stepper->relaxation.stages_left > 0
                                  : stepper->stage < stepper->scheme->stage_count) {
    next_stage(stepper, false, update);
  } else {
    return end_step(stepper, plan, reading, update);
  }
  return KM_RUNNING;
}

double km_stepper_reach(const km_stepper *stepper, const km_integrator_plan *plan,
                        const km_reading *reading) {
  if (plan->fixed || isinf(plan->best_alignment)) return INFINITY;
  const double most = shortfall(plan, reading) + 4 * plan->alignment_error;
  return longest_path(most, plan->duration - stepper->time) + 10 * plan->tolerance;
}

km_mix km_stepper_interpolate(const km_stepper *stepper, double time) {
  const double step = stepper->ended_step, x = 1 - (stepper->time - time) / step;
  if (stepper->ended_slowing > 0)
    return scaled(km_relaxation_interpolate(stepper->ended_slowing, x), step);
  return (km_mix){
      .a = x * x * (3 - 2 * x), .f = step * x * x * (x - 1), .f0 = step * x * (1 - x) * (1 - x)};
}
