/* posix_spawn, because some fabrics do not survive a fork. */
#include "function/launch.h"

#include "base/allocation.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { CHILD_SOCKET = 3 };

/* The current folder leaves the path, so that no file there hides a library. Any Python can run
 * this, and tell us why it cannot run the module. */
static const char boot[] =
    "import sys\n"
    "sys.path = [one for one in sys.path if one]\n"
    "import os, struct\n"
    "os.closerange(4, 4096)\n"
    "text, size = b'', int(sys.argv.pop())\n"
    "while len(text) < size:\n"
    "    text += os.read(3, size - len(text)) or sys.exit()\n"
    "host = sys.modules['kuramem_host'] = type(sys)('kuramem_host')\n"
    "try:\n"
    "    if sys.version_info < (3, 10):\n"
    "        raise ImportError('it is older than 3.10')\n"
    "    exec(compile(text, '<kuramem>', 'exec'), vars(host))\n"
    "except Exception as error:\n"
    "    for field in (b'error', str(error).strip().split('\\n')[-1].encode()):\n"
    "        os.write(3, struct.pack('<Q', len(field)) + field)\n"
    "else:\n"
    "    host.serve(3)\n";

static const char *const thread_variables[] = {
    "OMP_NUM_THREADS=", "OPENBLAS_NUM_THREADS=", "MKL_NUM_THREADS=", "BLIS_NUM_THREADS="};

/* With these, a user's mpi4py would try to join our job. */
static const char *const membership[] = {
    "OMPI_",         "PMI_",         "PMIX_",          "PRTE_",      "PALS_",
    "HYDI_",         "MPIRUN_",      "MPI_LOCAL",      "MV2_COMM_",  "SLURM_STEP",
    "SLURM_PROCID=", "SLURM_GTIDS=", "SLURM_LOCALID=", "SLURM_PMIX", "KURAMEM_STOP_ON_INPUT="};
static const char *const tuning[] = {"OMPI_ALLOW_", "OMPI_MCA_btl", "OMPI_MCA_pml",
                                     "OMPI_MCA_plm_rsh_agent="};

static bool has_prefix(const char *text, const char *const *prefixes, size_t count) {
  for (size_t k = 0; k < count; k++)
    if (strncmp(text, prefixes[k], strlen(prefixes[k])) == 0) return true;
  return false;
}

static bool is_passed_on(const char *variable) {
  const char *bundle = getenv("KURAMEM_BUNDLE"); /* A wheel's libraries are not the user's. */
  if (bundle && *bundle && strstr(variable, bundle)) return false;
  if (has_prefix(variable, thread_variables, KM_COUNT(thread_variables))) return false;
  return !has_prefix(variable, membership, KM_COUNT(membership)) ||
         has_prefix(variable, tuning, KM_COUNT(tuning));
}

/* In a group of its own, a terminal's or a launcher's signal reaches it only through us. */
static int describe_process(posix_spawnattr_t *attributes) {
  sigset_t none, all;
  sigemptyset(&none);
  sigfillset(&all);
  int code = posix_spawnattr_setsigmask(attributes, &none);
  if (!code) code = posix_spawnattr_setsigdefault(attributes, &all);
  if (code) return code;
  return posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                                  POSIX_SPAWN_SETSIGDEF);
}

static int describe_files(posix_spawn_file_actions_t *files, int socket) {
  int code = posix_spawn_file_actions_adddup2(files, socket, CHILD_SOCKET);
  if (!code) code = posix_spawn_file_actions_adddup2(files, STDERR_FILENO, STDOUT_FILENO);
  if (code) return code;
  return posix_spawn_file_actions_addopen(files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
}

/* Returns an errno. */
static int spawn(char *const *arguments, char *const *environment, int socket, pid_t *process) {
  posix_spawnattr_t attributes;
  posix_spawn_file_actions_t files;
  int code = posix_spawnattr_init(&attributes);
  if (code) return code;
  code = posix_spawn_file_actions_init(&files);
  if (!code) {
    code = describe_process(&attributes);
    if (!code) code = describe_files(&files, socket);
    if (!code)
      code = posix_spawnp(process, arguments[0], &files, &attributes, arguments, environment);
    posix_spawn_file_actions_destroy(&files);
  }
  posix_spawnattr_destroy(&attributes);
  return code;
}

km_status km_launch_python(const char *python, size_t text_size, int threads, pid_t *process,
                           int *socket, km_error *err) {
  size_t inherited = 0, count = 0;
  while (environ[inherited]) inherited++;
  km_phrase settings[KM_COUNT(thread_variables)];
  char **environment = km_allocate(inherited + KM_COUNT(settings) + 1, sizeof(char *), err);
  if (!environment) return KM_ERR_MEMORY;
  for (size_t k = 0; k < inherited; k++)
    if (is_passed_on(environ[k])) environment[count++] = environ[k];
  for (size_t k = 0; k < KM_COUNT(settings); k++) {
    settings[k] = km_phrase_of("%s%d", thread_variables[k], threads);
    environment[count++] = settings[k].text;
  }

  km_phrase size = km_phrase_of("%zu", text_size);
  char *const arguments[] = {(char *)python, "-c", (char *)boot, size.text, NULL};
  int ends[2];
  int code = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? 0 : errno;
  if (!code) {
    code = spawn(arguments, environment, ends[1], process);
    close(ends[1]);
    if (code) close(ends[0]);
    *socket = ends[0];
  }
  free(environment);
  return code ? km_fail(err, KM_ERR_IO, "it cannot be started: %s", strerror(code)) : KM_OK;
}
