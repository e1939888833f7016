#include "dynamics/passage.h"

#include <math.h>

static const double detour = 1.5; /* The assumed bound on a step's path length over its move. */

typedef struct {
  double time, angle;
} point;

static double angle_of(const km_observer *o, double rho) {
  double angle = acos(rho);
  km_batch_broadcast(o->batch, &angle, 1);
  return angle;
}

km_passage km_passage_start(const km_observer *o, double threshold, double uniform) {
  if (isnan(threshold)) return (km_passage){NAN, .time = NAN};
  const double goal = angle_of(o, threshold);
  const double margin = angle_of(o, km_observed_rho(o, o->batch->phases)) - goal;
  return margin > 0 ? (km_passage){goal, NAN, margin, uniform} : (km_passage){NAN, .time = 0};
}

bool km_passage_is_near(km_passage *passage, double move) {
  if (isnan(passage->goal)) return false;
  if (passage->margin <= detour * move) return true;
  passage->margin -= move;
  return false;
}

static point point_at(const km_observer *o, const km_stepper *stepper, double time) {
  return (point){time, angle_of(o, km_observed_rho_at(o, km_stepper_interpolate(stepper, time)))};
}

/* A run nears its pattern about exponentially, so the logarithm of the angle is nearly a line. */
static double crossing(point before, point after, double goal) {
  const double least = 1e-9;
  const double share = log((before.angle + least) / (goal + least)) /
                       log((before.angle + least) / (after.angle + least));
  return before.time + fmin(fmax(share, 0), 1) * (after.time - before.time);
}

/* Locates the crossing by false position, to a tenth of the promised accuracy. */
static double refine(const km_observer *o, const km_stepper *stepper, point before, point after,
                     double goal) {
  double time = crossing(before, after, goal);
  km_batch_broadcast(o->batch, &time, 1);
  for (int round = 0; round < 20; round++) {
    const point middle = point_at(o, stepper, time);
    *(middle.angle > goal ? &before : &after) = middle;
    time = crossing(before, after, goal);
    km_batch_broadcast(o->batch, &time, 1);
    if (fabs(time - middle.time) < 0.002 * fmax(time, 2 * M_PI)) break;
  }
  return time;
}

static double smooth_passage(const km_observer *o, const km_stepper *stepper, double move,
                             km_passage *passage) {
  const double goal = passage->goal, start = stepper->time - stepper->completed_step;
  point after = point_at(o, stepper, stepper->time);
  const double margin = after.angle - goal;
  /* If both ends are near the threshold, the run may have crossed it and come back. */
  for (int k = 1; k < 4 && after.angle > goal; k++)
    if (passage->margin + margin < detour * move)
      after = point_at(o, stepper, start + k * stepper->completed_step / 4);
  passage->margin = margin;
  return after.angle > goal ? NAN : refine(o, stepper, point_at(o, stepper, start), after, goal);
}

/* Returns the time of passage in a noisy step, or NaN. The angle is taken to be a Brownian bridge
 * whose ends are a and b from the threshold, so it crosses with chance exp(-2ab / variance). */
static double noisy_passage(const km_observer *o, const km_stepper *stepper, double temperature,
                            km_passage *passage) {
  const double step = stepper->completed_step, rho = cos(passage->goal);
  const point before = point_at(o, stepper, stepper->time - step);
  const point after = point_at(o, stepper, stepper->time);
  const double a = before.angle - passage->goal, b = after.angle - passage->goal;
  const double variance = temperature * (1 + rho * rho) * step / (double)o->batch->n;
  passage->margin = b;
  if (b > 0) passage->uniform /= -expm1(-2 * a * b / variance);
  km_batch_broadcast(o->batch, &passage->uniform, 1);
  if (b > 0) return passage->uniform < 1 ? NAN : before.time + step * a / (a + b);
  return crossing(before, after, passage->goal);
}

void km_passage_locate(const km_observer *o, const km_stepper *stepper, double temperature,
                       double move, km_passage *passage) {
  passage->time = temperature > 0 ? noisy_passage(o, stepper, temperature, passage)
                                  : smooth_passage(o, stepper, move, passage);
  if (!isnan(passage->time)) passage->goal = NAN;
}
