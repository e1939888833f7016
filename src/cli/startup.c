#include "cli/launcher.h"

#include "base/allocation.h"
#include "base/clock.h"
#include "ranks/agree.h"
#include "results/writer.h"

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

/* Open MPI's daemon, which needs ssh, is turned off. All lone processes would then share one
 * session folder, which the first to end removes. So this gives each process its own. */
static void prepare_to_run_alone(void) {
  const char *temporary = getenv("TMPDIR");
  char folder[PATH_MAX];
  snprintf(folder, sizeof folder, "%s/ompi.kuramem.%ld.%ld",
           temporary && *temporary ? temporary : "/tmp", (long)getuid(), (long)getpid());
  setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
  km_launcher_hide();
}

/* Rank 0 needs MPI_THREAD_MULTIPLE to hand out work while it works in a team. MPI_THREAD_SINGLE is
 * not offered, since it would forbid the watchdog thread. */
static km_status choose_thread_level(int *level, km_error *err) {
  static const struct {
    const char *name;
    int level;
  } levels[] = {{"multiple", MPI_THREAD_MULTIPLE},
                {"serialized", MPI_THREAD_SERIALIZED},
                {"funneled", MPI_THREAD_FUNNELED}};
  const char *name = getenv("KURAMEM_MPI_THREAD_LEVEL");
  *level = MPI_THREAD_MULTIPLE;
  if (!name || !*name) return KM_OK;
  for (size_t k = 0; k < KM_COUNT(levels); k++) {
    if (strcasecmp(name, levels[k].name) != 0) continue;
    *level = levels[k].level;
    return KM_OK;
  }
  return km_fail(err, KM_ERR_INPUT,
                 "KURAMEM_MPI_THREAD_LEVEL: expected multiple, serialized or funneled, got '%s'",
                 name);
}

static atomic_bool has_started;

/* MPI_Init waits for ever, and in silence, for a task of the step that never calls it. */
static void *explain_a_long_start(void *unused) {
  km_sleep(10);
  if (!atomic_load(&has_started))
    fputs("kuramem: warning: still waiting for srun's other tasks, which must all run kuramem. "
          "For one rank, use 'mpirun -n 1'\n",
          stderr);
  return unused;
}

km_status km_start_mpi(const km_launcher *launcher, km_error *err) {
  if (!launcher->connects) prepare_to_run_alone();
  /* Set under a launcher too, as that may belong to another MPI and leave us running alone. */
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  /* Sites often choose another one-sided component, but only "sm" makes shared-memory windows. */
  setenv("OMPI_MCA_osc", "sm", 1);
  km_writer_configure_mpi();
  int level, provided;
  const km_status status = choose_thread_level(&level, err);
  pthread_t thread; /* If it cannot start, only the warning is lost. */
  if (launcher->is_srun && launcher->connects && launcher->reports &&
      pthread_create(&thread, NULL, explain_a_long_start, NULL) == 0)
    pthread_detach(thread);
  MPI_Init_thread(NULL, NULL, level, &provided);
  atomic_store(&has_started, true);
  return km_agree(MPI_COMM_WORLD, status, err);
}
