#include "runner/network/measures.h"

#include "base/allocation.h"

#include <stdlib.h>

static void take_analysis(void *context, size_t ticket, km_analysis found) {
  km_measurer *m = context;
  km_measured_trial *trial = &m->waiting[ticket];
  km_measured *measured = &trial->result.measured;
  measured->stability = found.stability;
  if (measured->ending == KM_STILL_MOVING && found.is_at_rest) measured->ending = KM_SPURIOUS;
  m->finish(m->context, trial);
}

static km_status tick(void *context, km_error *err) {
  const km_measurer *m = context;
  return m->tick(m->context, err);
}

km_status km_measurer_open(km_measurer *m, km_error *err) {
  const unsigned needs = m->trials->task->measures->needs;
  if (!(needs & (KM_NEEDS_REST | KM_NEEDS_EIGENVALUE))) return KM_OK;
  m->overlaps = km_allocate(m->trials->network->patterns.count, sizeof *m->overlaps, err);
  if (!m->overlaps) return KM_ERR_MEMORY;
  const km_analyser_options options = {needs & KM_NEEDS_EIGENVALUE, take_analysis, tick, m};
  return km_analyser_create(m->trials->engine, options, &m->analyser, err);
}

void km_measurer_close(km_measurer *m) {
  km_analyser_destroy(m->analyser);
  free(m->overlaps);
  m->analyser = NULL;
  m->overlaps = NULL;
}

/* Returns the overlap with a pattern, or 0 as soon as the remaining oscillators cannot lift it
 * above `least`. After a retrieval, that is clear from the first few. */
static double overlap_above(const km_trials *trials, const double *phases, size_t pattern,
                            double least) {
  enum { LONGEST = 1024 };
  const km_phases *patterns = &trials->network->patterns;
  const double *held = trials->network->phases.memory, n = (double)patterns->n;
  const km_kernel *kernel = km_kernel_get(KM_LANES_KERNEL, trials->kernel, KM_DOUBLE);
  double complex sum = 0;
  double slack = (1 - least) * n; /* No fewer oscillators can rule the pattern out. */
  for (size_t first = 0; first < patterns->n;) {
    const size_t wanted = km_min(km_round_up((size_t)(1.5 * slack) + 1, 16), LONGEST);
    const size_t count = km_min(wanted, patterns->n - first);
    double piece[LONGEST];
    if (!held) patterns->read(patterns, pattern, first, count, piece);
    sum += kernel->sum_spins(phases + first, held ? held + pattern * patterns->n + first : piece,
                             count);
    first += count;
    slack = sqrt(creal(sum * conj(sum))) + (double)(patterns->n - first) - least * n;
    if (slack <= 0) return 0;
  }
  return fmin(cabs(sum) / n, 1);
}

/* Sets the nearest pattern, and the ending as far as overlaps tell it. The target wins a tie. */
static void find_ending(km_measurer *m, const km_task *task, const double *phases,
                        km_measured_trial *trial) {
  const km_split *split = &m->trials->network->split;
  const size_t count = m->trials->network->patterns.count, target = trial->id.target;
  const size_t parts = km_max((size_t)split->parts, 1);
  double rho = trial->result.rho;
  km_split_broadcast(split, &rho, sizeof rho);
  double best = rho + 1e-12;
  for (size_t k = 0; k < count; k++) {
    const bool is_ours = k % parts == (size_t)split->part && k != target;
    m->overlaps[k] = is_ours ? overlap_above(m->trials, phases, k, best) : 0;
    best = fmax(best, m->overlaps[k]);
  }
  if (split->team) split->exchange.sum(&split->exchange, m->overlaps, count, sizeof *m->overlaps);
  size_t nearest = target;
  m->overlaps[target] = rho;
  for (size_t k = 0; k < count; k++)
    if (m->overlaps[k] > m->overlaps[nearest] + 1e-12) nearest = k;
  trial->result.measured.nearest = (int64_t)nearest;
  trial->result.measured.ending = rho >= task->threshold                    ? KM_RETRIEVED
                                  : m->overlaps[nearest] >= task->threshold ? KM_ON_ANOTHER_PATTERN
                                                                            : KM_STILL_MOVING;
}

km_status km_measurer_add(km_measurer *m, const km_task *task, km_measured_trial trial,
                          const km_trial_end *end, km_error *err) {
  trial.result.measured.time = end->time;
  if (task->measures->needs & KM_NEEDS_ALL_OVERLAPS) find_ending(m, task, end->phases, &trial);
  const bool is_moving = trial.result.measured.ending == KM_STILL_MOVING;
  if (!(task->measures->needs & KM_NEEDS_EIGENVALUE) && !is_moving) {
    m->finish(m->context, &trial);
    return KM_OK;
  }
  size_t ticket;
  const km_status status =
      km_analyser_add(m->analyser, end, trial.id.lane_key, is_moving, &ticket, err);
  if (status == KM_OK) m->waiting[ticket] = trial;
  return status;
}

km_status km_measurer_drain(km_measurer *m, km_error *err) {
  return m->analyser ? km_analyser_drain(m->analyser, err) : KM_OK;
}
