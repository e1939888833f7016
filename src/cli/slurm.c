#include "cli/slurm.h"

#include "cli/duration.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char advice[] =
    "Start it with 'srun --mpi=pmix' (see 'srun --mpi=list') or with mpirun";

static long long number_in(const char *variable) {
  const char *text = getenv(variable);
  return text ? strtoll(text, NULL, 10) : 0;
}

const char *km_slurm_job(void) {
  return number_in("SLURM_JOB_ID") > 0 ? getenv("SLURM_JOB_ID") : NULL;
}

bool km_slurm_is_requeued(void) { return number_in("SLURM_RESTART_COUNT") > 0; }

/* SLURM sets SLURM_JOB_END_TIME since 23.02. */
static double seconds_left(void) {
  const long long job = number_in("SLURM_JOB_ID"), end = number_in("SLURM_JOB_END_TIME");
  if (end > 0) return difftime((time_t)end, time(NULL));
  if (job <= 0) return INFINITY;

  /* One element of an array has the number of the whole, which alone would list them all. */
  char name[48], text[128];
  const long long array = number_in("SLURM_ARRAY_JOB_ID");
  if (array > 0)
    snprintf(name, sizeof name, "%lld_%lld", array, number_in("SLURM_ARRAY_TASK_ID"));
  else
    snprintf(name, sizeof name, "%lld", job);
  snprintf(text, sizeof text, "squeue -h -j %s -t running -o %%L 2>/dev/null", name);
  FILE *answer = popen(text, "r");
  if (!answer) return INFINITY;
  if (!fgets(text, sizeof text, answer)) text[0] = '\0';
  pclose(answer);
  text[strcspn(text, " \n")] = '\0';
  double seconds;
  return km_duration_parse(text, &seconds) ? seconds : INFINITY;
}

double km_slurm_seconds_allowed(void) {
  const double left = seconds_left();
  return left - fmin(fmax(left / 10, 15), 60);
}

/* mpirun starts its daemons with srun, so its ranks inherit a step that is not theirs. */
static long long srun_tasks(void) {
  return getenv("OMPI_COMM_WORLD_SIZE") ? 0 : number_in("SLURM_STEP_NUM_TASKS");
}

bool km_slurm_is_first_task(void) { return srun_tasks() == 0 || number_in("SLURM_PROCID") == 0; }

void km_slurm_prepare_to_run_alone(void) {
  /* In a step, Open MPI insists on hearing from SLURM who the other ranks are. */
  if (srun_tasks() == 1) unsetenv("SLURM_STEP_ID");
  if (srun_tasks() > 1 && km_slurm_is_first_task())
    fprintf(stderr, "kuramem: warning: srun seems to be running without an MPI plugin. %s.\n",
            advice);
}

km_status km_slurm_check_launch(int ranks, km_error *err) {
  if (ranks > 1 || srun_tasks() <= 1) return KM_OK;
  return km_fail(
      err, KM_ERR_INPUT,
      "srun has started %lld separate copies, each rank 0 of 1, in place of one MPI job. "
      "%s; or give each copy its own --shard",
      srun_tasks(), advice);
}
