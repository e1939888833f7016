/* These functions are linked into a copy of the program in place of building a network and running
 * trials. They only sleep for as long as the cost model says, so many ranks fit on a few cores,
 * while the queue, the messages and the writer are real. Its `plan` skips the calibration. */
#include "base/clock.h"
#include "runner/estimate/plan.h"
#include "runner/network/trials.h"
#include "runner/run.h"
#include "runner/schedule/cost.h"

#include <stdio.h>

/* The linker's --wrap sends the program's calls of a function here. */
#define IN_PLACE_OF(function, own) __typeof__(function)(own) __asm__("__wrap_" #function)

IN_PLACE_OF(km_job_run, timed_run);
IN_PLACE_OF(km_pace_calibrate, nominal_pace);
IN_PLACE_OF(km_network_create, sleep_for_a_build);
IN_PLACE_OF(km_trials_start, note_task);
IN_PLACE_OF(km_engine_create, create_engine);
IN_PLACE_OF(km_engine_destroy, destroy_engine);
IN_PLACE_OF(km_engine_safer_steps, no_safer_steps);
IN_PLACE_OF(km_engine_run, sleep_for_trials);
__typeof__(km_job_run) real_run __asm__("__real_km_job_run");

static const double slice = 0.05; /* Seconds of sleep between looks at the messages. */

static const km_machine *machine;
static const km_task *running;
static int parts;
static double worked_until;

/* Prints the seconds until the last trial has ended, and until the file is closed. */
km_status timed_run(km_job *job, km_error *err) {
  machine = &job->survey.machine;
  MPI_Barrier(job->team.all);
  const double began = km_now();
  const km_status status = real_run(job, err);
  const double ended = km_now();
  MPI_Allreduce(MPI_IN_PLACE, &worked_until, 1, MPI_DOUBLE, MPI_MAX, job->team.all);
  if (job->team.rank == 0) printf("%.3f %.3f\n", worked_until - began, ended - began);
  return status;
}

km_status nominal_pace(const km_task_groups *work, km_pace *pace, km_error *err) {
  (void)work, (void)err;
  *pace = (km_pace){1, 1};
  return KM_OK;
}

static void sleep_until(double time) { km_sleep(fmax(time - km_now(), 0)); }

km_status sleep_for_a_build(const km_network_request *request, km_network *network, km_error *err) {
  (void)err;
  const double began = km_now();
  const km_placement placement = {request->team ? request->team->size : 1, parts = request->parts};
  *network = (km_network){.shape = km_recipe_forecast(&request->task->recipe).cost.shape,
                          .report = {.converged = true, .field = 1}};
  network->shape.real = false;
  for (size_t k = 0; k < KM_PRECISIONS; k++) network->packed[k].of->shape = network->shape;
  if (parts > 1) km_split_open(request->team, parts, &network->split);
  sleep_until(began + km_build_seconds(request->task, request->save, placement, machine));
  return KM_OK;
}

void note_task(km_trials *trials, const km_task *task, size_t index, km_bracket bracket,
               double *phases) {
  (void)trials, (void)index, (void)bracket, (void)phases;
  running = task;
}

km_status create_engine(const km_packed_harmonics *harmonics, const km_dynamics_settings *settings,
                        km_engine_options options, km_engine **out, km_error *err) {
  (void)harmonics, (void)settings, (void)options, (void)err;
  *out = (km_engine *)&running; /* Any pointer but NULL will do. */
  return KM_OK;
}

void destroy_engine(km_engine *engine) { (void)engine; }

int64_t no_safer_steps(const km_engine *engine) {
  (void)engine;
  return 0;
}

/* All lanes start and end together. The parts of a split network tick equally often. */
km_status sleep_for_trials(km_engine *engine, const km_trial_source *source, km_error *err) {
  (void)engine;
  km_status status = KM_OK;
  for (bool has_more = true; has_more && status == KM_OK;) {
    km_trial_id trials[KM_MOST_LANES];
    size_t count = 0;
    while ((count == 0 || count < km_task_lanes(running, machine)) &&
           (has_more = source->next(source->context, &trials[count])))
      source->start(source->context, trials[count++], NULL);
    if (count == 0) break;
    const double began = km_now(), seconds = km_trials_seconds(running, 0, count, parts, machine);
    for (int k = 1, slices = (int)ceil(seconds / slice); k <= slices && status == KM_OK; k++) {
      sleep_until(began + seconds * k / slices);
      status = source->tick(source->context, err);
    }
    const km_trial_end end = {.final = 1, .halfway = 1};
    for (size_t k = 0; k < count; k++)
      while (source->finish(source->context, &trials[k], &end)) continue; /* A search's runs. */
    worked_until = km_now();
  }
  return status;
}
