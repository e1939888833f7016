#include "cli/slurm.h"

#include "base/text.h"
#include "cli/duration.h"
#include "cli/launcher.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

const char *km_slurm_job(void) {
  return km_env_number("SLURM_JOB_ID") > 0 ? getenv("SLURM_JOB_ID") : NULL;
}

bool km_slurm_is_requeued(void) { return km_env_number("SLURM_RESTART_COUNT") > 0; }

/* SLURM sets SLURM_JOB_END_TIME since 23.02. */
static double seconds_left(void) {
  const long long job = km_env_number("SLURM_JOB_ID"), end = km_env_number("SLURM_JOB_END_TIME");
  if (end > 0) return difftime((time_t)end, time(NULL));
  if (job <= 0) return INFINITY;

  /* One element of a job array shares the array's job ID, and that ID alone selects them all. */
  const long long array = km_env_number("SLURM_ARRAY_JOB_ID");
  km_phrase name = km_phrase_of("%lld", array > 0 ? array : job);
  if (array > 0) km_phrase_add(&name, "_%lld", km_env_number("SLURM_ARRAY_TASK_ID"));
  FILE *answer =
      popen(km_phrase_of("squeue -h -j %s -t running -o %%L 2>/dev/null", name.text).text, "r");
  char text[128];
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
