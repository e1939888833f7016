#include "cli/startup.h"

#include "cli/slurm.h"
#include "results/writer.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool has_launcher(void) { return getenv("PMIX_RANK") || getenv("PMI_RANK"); }

/* Open MPI would launch a daemon, which needs ssh. Without one, all lone processes get the same
 * session folder, and the first to end removes it under the others. */
static void prepare_to_run_alone(void) {
  const char *temporary = getenv("TMPDIR");
  char folder[PATH_MAX];
  snprintf(folder, sizeof folder, "%s/ompi.kuramem.%ld.%ld",
           temporary && *temporary ? temporary : "/tmp", (long)getuid(), (long)getpid());
  setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  km_slurm_prepare_to_run_alone();
}

void km_start_mpi(void) {
  if (!has_launcher()) prepare_to_run_alone();
  /* Sites often choose another component for windows, but only this one makes shared ones. */
  setenv("OMPI_MCA_osc", "sm", 1);
  km_writer_configure_mpi();
  /* Our calls are serialised, but before mid-2024 Open MPI told UCX that this meant one thread. */
  int provided;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &provided);
}
