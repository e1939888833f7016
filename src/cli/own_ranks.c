#include "base/allocation.h"
#include "base/clock.h"
#include "base/text.h"
#include "cli/command.h"
#include "cli/launcher.h"
#include "cli/stop.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef OPEN_MPI
#define DEBIAN_MPIRUN "mpirun.openmpi"
#else
#define DEBIAN_MPIRUN "mpirun.mpich"
#endif

static bool find_in(const char *folder, size_t length, const char *name, char path[PATH_MAX]) {
  return snprintf(path, PATH_MAX, "%.*s/%s", (int)length, folder, name) < PATH_MAX &&
         access(path, X_OK) == 0;
}

static bool find_on_path(const char *name, char path[PATH_MAX]) {
  for (const char *folders = getenv("PATH"); folders && *folders;) {
    const size_t length = strcspn(folders, ":");
    if (length > 0 && find_in(folders, length, name, path)) return true;
    folders += length + (folders[length] == ':');
  }
  return false;
}

/* The first mpirun on PATH may belong to another MPI, such as conda's. So the search starts with
 * the one that a wheel carries, and goes on in the folders above the MPI library that is loaded. */
static bool find_mpirun(char path[PATH_MAX]) {
  static const char *const names[] = {"bin/" DEBIAN_MPIRUN, "bin/mpirun", "bin/mpiexec"};
  const char *bundle = getenv("KURAMEM_BUNDLE");
  if (bundle && find_in(bundle, strlen(bundle), "bin/mpirun", path)) return true;
  Dl_info about;
  char library[PATH_MAX];
  if (dladdr(dlsym(RTLD_NEXT, "PMPI_Init"), &about) && realpath(about.dli_fname, library))
    for (size_t length = strlen(library); length-- > 1;)
      for (size_t k = 0; library[length] == '/' && k < KM_COUNT(names); k++)
        if (find_in(library, length, names[k], path)) return true;
  return find_on_path("mpirun", path) || find_on_path("mpiexec", path);
}

/* Inside a batch job, mpirun spreads the ranks over the job's nodes. */
static bool may_span_nodes(void) {
  return km_env_number("SLURM_JOB_NUM_NODES") > 1 || getenv("PBS_NODEFILE") ||
         getenv("LSB_HOSTS") || getenv("PE_HOSTFILE");
}

/* Open MPI 4 reads the OMPI_ variables and 5 the PRTE_ ones, and other libraries ignore both.
 * Whatever the user has set is kept. */
static bool configure_mpirun(void) {
  const bool lacks_ssh = !find_on_path("ssh", (char[PATH_MAX]){0}), is_local = !may_span_nodes();
  const struct {
    const char *name, *value;
    bool applies;
  } settings[] = {
      {KM_OWN_RANKS_VARIABLE, "1", true},
      {"OPENBLAS_NUM_THREADS", "1", true},
      {"OMPI_ALLOW_RUN_AS_ROOT", "1", true},
      {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1", true},
      /* mpirun's own count of cores, and its binding to them, can ignore the inherited affinity. */
      {"OMPI_MCA_rmaps_base_oversubscribe", "1", true},
      {"PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe", true},
      {"OMPI_MCA_hwloc_base_binding_policy", "none", true},
      {"PRTE_MCA_hwloc_default_binding_policy", "none", true},
      /* A failure has had its own message, which mpirun's banner would bury. */
      {"OMPI_MCA_orte_execute_quiet", "1", true},
      /* mpirun does not start without a remote shell, even if it has no use for one. */
      {"OMPI_MCA_plm_rsh_agent", "false", lacks_ssh},
      {"PRTE_MCA_plm_ssh_agent", "false", lacks_ssh},
      /* On one machine shared memory is enough, and probing the network can only fail. */
      {"OMPI_MCA_pml", "ob1", is_local},
      {"OMPI_MCA_btl", "self,vader", is_local}};
  km_launcher_hide();
  for (size_t k = 0; k < KM_COUNT(settings); k++)
    if (settings[k].applies && setenv(settings[k].name, settings[k].value, 0) != 0) return false;
  return true;
}

/* mpirun answers SIGINT and SIGTERM by killing its ranks, perhaps before they have saved their
 * trials. So those are blocked, and it is sent SIGUSR1 instead, which it passes on. */
static _Noreturn void become_mpirun(char *const *command) {
  sigset_t stops;
  sigemptyset(&stops);
  sigaddset(&stops, SIGINT);
  sigaddset(&stops, SIGTERM);
  sigprocmask(SIG_BLOCK, &stops, NULL);
  prctl(PR_SET_PDEATHSIG, SIGUSR1);
  execv(command[0], command);
  fprintf(stderr, "kuramem: error: cannot start %s: %s\n", command[0], strerror(errno));
  _exit(KM_EXIT_FAILED);
}

/* A signal that reaches mpirun while it starts may be lost, or may kill it or a rank. So the signal
 * is repeated, and an exit status above 2 after it counts as a stop. */
static int supervise(pid_t mpirun, int ranks) {
  int status = 0;
  double stopped_at = INFINITY, signal_at = 0;
  for (pid_t ended; (ended = waitpid(mpirun, &status, WNOHANG)) != mpirun; km_sleep(0.005)) {
    if (ended < 0) return KM_EXIT_FAILED;
    if (!km_stop_is_due(NULL) || km_now() < signal_at) continue;
    stopped_at = fmin(stopped_at, km_now());
    signal_at = km_now() + km_stop_grace(ranks) + 2;
    kill(mpirun, km_now() < stopped_at + 3 * (km_stop_grace(ranks) + 2) ? SIGUSR1 : SIGKILL);
  }
  const int code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return code > KM_EXIT_BAD_INPUT && km_stop_is_due(NULL) ? KM_EXIT_STOPPED : code;
}

km_status km_own_ranks_run(int ranks, char *const *words, int *exit_status, km_error *err) {
  char mpirun[PATH_MAX], program[PATH_MAX];
  if (!find_mpirun(mpirun))
    return km_fail(err, KM_ERR_IO,
                   "more than one rank needs the mpirun of the MPI that kuramem was built with. "
                   "Install it (Debian's openmpi-bin), or load its module");
  km_phrase count = km_phrase_of("%d", ranks);
  char *const launcher[] = {mpirun, "-n", count.text, program};
  size_t word_count = 0;
  while (words[word_count]) word_count++;
  char **command = km_allocate(KM_COUNT(launcher) + word_count + 1, sizeof(char *), err);
  if (!command) return KM_ERR_MEMORY;
  memcpy(mempcpy(command, launcher, sizeof launcher), words, word_count * sizeof(char *));

  signal(SIGCHLD, SIG_DFL); /* If the caller ignores it, no exit status can be had. */
  const pid_t child = realpath("/proc/self/exe", program) && configure_mpirun() ? fork() : -1;
  if (child == 0) become_mpirun(command);
  const int cause = errno;
  free(command);
  if (child < 0) return km_fail(err, KM_ERR_IO, "cannot start %s: %s", mpirun, strerror(cause));
  *exit_status = supervise(child, ranks);
  return KM_OK;
}
