#include "cli/launcher.h"

#include "base/allocation.h"
#include "base/text.h"

#include <fcntl.h>
#include <mpi.h>
#include <string.h>
#include <unistd.h>

/* The first of these variables that is set is used. */
static const char *const size_variables[] = {
    "OMPI_COMM_WORLD_SIZE", /* Open MPI */
    "PMI_SIZE",             /* MPICH, Intel MPI, Flux */
    "MV2_COMM_WORLD_SIZE",  /* MVAPICH */
    "MPIRUN_NPROCS",        /* MVAPICH's mpirun_rsh */
    "MPI_LOCALNRANKS",      /* MPICH with -pmi-port */
    "PALS_LOCAL_SIZE",      /* Cray */
};

static const km_launcher no_launcher = {.copies = 1, .reports = true};

/* Returns the ID of the job whose srun offers PMIx to this process, or 0. */
static long long job_of_pmix(void) {
  static const char prefix[] = "slurm.pmix.";
  const char *name = getenv("PMIX_NAMESPACE");
  if (!name || strncmp(name, prefix, strlen(prefix)) != 0) return 0;
  return strtoll(name + strlen(prefix), NULL, 10);
}

/* Tells whether srun itself started this process. The ranks of an mpirun can also inherit a SLURM
 * step, since mpirun may run inside one, and starts its daemons with srun. */
static bool is_under_srun(void) {
  const long long tasks = km_env_number("SLURM_STEP_NUM_TASKS");
  if (tasks == 0 || (getenv("PMIX_NAMESPACE") && job_of_pmix() == 0)) return false;
  for (size_t k = 0; k < KM_COUNT(size_variables); k++) {
    const char *name = size_variables[k];
    const bool from_pmi2_plugin = strcmp(name, "PMI_SIZE") == 0 && km_env_number(name) == tasks;
    if (getenv(name) && !from_pmi2_plugin) return false;
  }
  return true;
}

/* After `srun --pty bash`, only the first task has a terminal and runs what is typed. An
 * interactive shell gives each command a process group of its own. */
static bool was_typed_in_a_step(void) {
  const int terminal = open("/dev/tty", O_RDONLY | O_NONBLOCK);
  if (terminal < 0) return false;
  close(terminal);
  const pid_t task = (pid_t)km_env_number("SLURM_TASK_PID");
  return km_env_number("SLURM_PROCID") == 0 && getpgid(task) != getpgrp();
}

/* Cray's launchers need not set PMI_RANK. Open MPI can use them only through PMIx. */
static bool offers_usable_pals(void) {
#ifdef OPEN_MPI
  return false;
#else
  return getenv("PALS_RANKID");
#endif
}

static km_launcher detect_srun(void) {
  const bool inherited = job_of_pmix() != 0 && job_of_pmix() != km_env_number("SLURM_JOB_ID");
  const long long tasks = km_env_number("SLURM_STEP_NUM_TASKS");
  /* A lone task needs no plugin, and a plugin would serve only the first MPI_Init of its step. */
  if (tasks == 1 || inherited || was_typed_in_a_step()) return no_launcher;
  return (km_launcher){.copies = tasks,
                       .variable = "SLURM_STEP_NUM_TASKS",
                       .is_srun = true,
                       .connects =
                           getenv("PMIX_RANK") || getenv("PMI_RANK") || offers_usable_pals(),
                       .reports = km_env_number("SLURM_PROCID") == 0};
}

/* Open MPI has no use for the PMI of MPICH's mpirun, and would not even start alone under it. */
static bool offers_usable_pmi(void) {
#ifdef OPEN_MPI
  return getenv("PMI_RANK") && !getenv("MPI_LOCALNRANKS");
#else
  return getenv("PMI_RANK") || getenv("PMI_ID");
#endif
}

km_launcher km_launcher_detect(void) {
  if (is_under_srun()) return detect_srun();
  km_launcher launcher = no_launcher;
  launcher.connects = getenv("PMIX_RANK") || offers_usable_pmi() || offers_usable_pals();
  for (size_t k = 0; k < KM_COUNT(size_variables) && !launcher.variable; k++) {
    if (km_env_number(size_variables[k]) <= 0) continue;
    launcher.variable = size_variables[k];
    launcher.copies = km_env_number(launcher.variable);
  }
  return launcher;
}

/* Tells whether a variable comes from a launcher. PMIX_MCA_ variables are the site's settings. */
static bool is_launcher_variable(const char *entry) {
  return strncmp(entry, "PMI_", 4) == 0 || strncmp(entry, "PALS_", 5) == 0 ||
         (strncmp(entry, "PMIX_", 5) == 0 && strncmp(entry, "PMIX_MCA_", 9) != 0);
}

void km_launcher_hide(void) {
  /* In a step, Open MPI insists on hearing from SLURM who the other ranks are. */
  unsetenv("SLURM_STEP_ID");
  size_t count = 0;
  while (environ[count]) count++;
  while (count-- > 0) { /* Backwards, since unsetenv moves the later entries. */
    const char *entry = environ[count];
    if (entry && is_launcher_variable(entry))
      unsetenv(km_phrase_of("%.*s", (int)strcspn(entry, "="), entry).text);
  }
}

km_status km_launcher_check(const km_launcher *launcher, int ranks, km_error *err) {
  if (ranks > 1 || launcher->copies <= 1) return KM_OK;
  if (launcher->is_srun)
    return km_fail(err, KM_ERR_INPUT,
                   "srun has started %lld separate copies, each rank 0 of 1, in place of one MPI "
                   "job. Start it with 'srun --mpi=pmix' (see 'srun --mpi=list') or with mpirun, "
                   "or give each copy its own --shard. For one rank, use 'mpirun -n 1'",
                   launcher->copies);
  char library[MPI_MAX_LIBRARY_VERSION_STRING];
  int length;
  MPI_Get_library_version(library, &length);
  return km_fail(err, KM_ERR_INPUT,
                 "the launcher has started separate copies (%s=%lld), each rank 0 of 1, so it "
                 "belongs to another MPI. Use the mpirun of the one that kuramem is linked with: "
                 "%.*s",
                 launcher->variable, launcher->copies, (int)strcspn(library, ",\n"), library);
}
