/* The child is started with posix_spawn, because some MPI interconnects do not survive a fork. */
#include "function/interpreter.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

extern const unsigned char km_host_text[];

enum { CHILD_SOCKET = 3, CHILD_LIFELINE = 4 };

/* The child starts with this script, which even an old Python can run to report an error. It takes
 * the current folder off sys.path, so that no file there hides a library, and then runs the modules
 * that it reads from the socket. CMakeLists.txt describes their joined text. */
static const char boot[] =
    "import sys\n"
    "sys.path = [one for one in sys.path if one]\n"
    "import os, struct\n"
    "os.closerange(5, 4096)\n"
    "text, size = b'', int(sys.argv.pop())\n"
    "while len(text) < size:\n"
    "    text += os.read(3, size - len(text)) or sys.exit()\n"
    "try:\n"
    "    if sys.version_info < (3, 10):\n"
    "        raise ImportError('it is older than 3.10')\n"
    "    from importlib.util import module_from_spec, spec_from_loader\n"
    "    for part in text.split(b'\\f')[1:]:\n"
    "        name, source = part.decode().split('\\n', 1)\n"
    "        spec = spec_from_loader(name, None, is_package='.' not in name)\n"
    "        module = sys.modules[name] = module_from_spec(spec)\n"
    "        exec(compile(source, '<kuramem>', 'exec'), vars(module))\n"
    "except Exception as error:\n"
    "    code = str(getattr(error, 'errno', 0))\n"
    "    for field in ('error', str(error).strip().split('\\n')[-1], code):\n"
    "        os.write(3, struct.pack('<Q', len(field.encode())) + field.encode())\n"
    "else:\n"
    "    module.serve(3)\n";

static const char *const thread_variables[] = {
    "OMP_NUM_THREADS=", "OPENBLAS_NUM_THREADS=", "MKL_NUM_THREADS=", "BLIS_NUM_THREADS="};

/* The child does not inherit variables with these prefixes, or a user's mpi4py would try to join
 * our job. Those in `tuning` are exceptions. */
static const char membership[] =
    "OMPI_ PMI_ PMIX_ PRTE_ PALS_ HYDI_ MPIRUN_ MPI_LOCAL MV2_COMM_ "
    "SLURM_STEP SLURM_PROCID= SLURM_GTIDS= SLURM_LOCALID= SLURM_PMIX "
    "KURAMEM_STOP_ON_INPUT= KURAMEM_OWN_RANKS= KURAMEM_TRANSIENT_STATUS=";
static const char tuning[] = "OMPI_ALLOW_ OMPI_MCA_btl OMPI_MCA_pml OMPI_MCA_plm_rsh_agent=";

/* Tells whether `text` starts with one of the space-separated `prefixes`. */
static bool has_prefix(const char *text, const char *prefixes) {
  for (size_t length; *prefixes; prefixes += length + (prefixes[length] == ' ')) {
    length = strcspn(prefixes, " ");
    if (strncmp(text, prefixes, length) == 0) return true;
  }
  return false;
}

/* The order of a set of strings depends on the hash seed, so all ranks and resumed runs need one
 * fixed seed. Tells whether the user has already chosen one. */
static bool has_hash_seed(void) {
  const char *seed = getenv("PYTHONHASHSEED");
  return seed && isdigit((unsigned char)*seed);
}

static bool is_passed_on(const char *variable) {
  if (has_prefix(variable, "PYTHONHASHSEED=")) return has_hash_seed();
  const char *bundle = getenv("KURAMEM_BUNDLE"); /* A wheel's libraries are not the user's. */
  if (bundle && *bundle && strstr(variable, bundle)) return false;
  for (size_t k = 0; k < KM_COUNT(thread_variables); k++)
    if (has_prefix(variable, thread_variables[k])) return false;
  return !has_prefix(variable, membership) || has_prefix(variable, tuning);
}

/* In a process group of its own, the child gets a terminal's or a launcher's signal only through
 * us. SLURM signals it directly. Python would turn an early SIGINT into an exception that looks
 * like a broken installation, so that signal is blocked until the child is ready. */
static int describe_process(posix_spawnattr_t *attributes) {
  sigset_t blocked, all;
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGINT);
  sigfillset(&all);
  int code = posix_spawnattr_setsigmask(attributes, &blocked);
  if (!code) code = posix_spawnattr_setsigdefault(attributes, &all);
  if (code) return code;
  return posix_spawnattr_setflags(attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                                  POSIX_SPAWN_SETSIGDEF);
}

static int describe_files(posix_spawn_file_actions_t *files, int socket, int lifeline) {
  int code = posix_spawn_file_actions_adddup2(files, socket, CHILD_SOCKET);
  if (!code) code = posix_spawn_file_actions_adddup2(files, lifeline, CHILD_LIFELINE);
  if (!code) code = posix_spawn_file_actions_adddup2(files, STDERR_FILENO, STDOUT_FILENO);
  if (code) return code;
  return posix_spawn_file_actions_addopen(files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
}

/* Returns 0 or an errno value. */
static int spawn(char *const *arguments, char *const *environment, int socket, int lifeline,
                 pid_t *process) {
  posix_spawnattr_t attributes;
  posix_spawn_file_actions_t files;
  int code = posix_spawnattr_init(&attributes);
  if (code) return code;
  code = posix_spawn_file_actions_init(&files);
  if (!code) {
    code = describe_process(&attributes);
    if (!code) code = describe_files(&files, socket, lifeline);
    if (!code)
      code = posix_spawnp(process, arguments[0], &files, &attributes, arguments, environment);
    posix_spawn_file_actions_destroy(&files);
  }
  posix_spawnattr_destroy(&attributes);
  return code;
}

/* The lifeline is a pipe that is never written. When our end closes, even because we are killed,
 * the kernel sends SIGKILL to the child's whole process group, and so to any workers that a user's
 * function has started. Returns an errno. */
static int arm_lifeline(int child_end, pid_t group) {
  const bool is_armed = fcntl(child_end, F_SETOWN, -group) == 0 &&
                        fcntl(child_end, F_SETSIG, SIGKILL) == 0 &&
                        fcntl(child_end, F_SETFL, O_ASYNC) == 0;
  return is_armed ? 0 : errno;
}

/* Returns 0 or an errno. The socket is made first, so the lifeline cannot be CHILD_SOCKET. */
static int start_child(char *const *arguments, char *const *environment, km_interpreter *child) {
  int sockets[2] = {-1, -1}, lifeline[2] = {-1, -1};
  const bool is_connected = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) == 0 &&
                            pipe2(lifeline, O_CLOEXEC) == 0;
  int code = is_connected ? spawn(arguments, environment, sockets[1], lifeline[0], &child->process)
                          : errno;
  if (code) child->process = 0;
  if (!code) code = arm_lifeline(lifeline[0], child->process);
  child->socket = sockets[0];
  child->lifeline = lifeline[1];
  close(sockets[1]);
  close(lifeline[0]);
  if (!child->process) {
    close(child->socket);
    close(child->lifeline);
  }
  return code;
}

/* Starts a Python outside our MPI job. It waits for `text_size` bytes of modules on its socket. */
static km_status launch(const char *python, size_t text_size, int threads, km_interpreter *child,
                        km_error *err) {
  size_t inherited = 0, count = 0;
  while (environ[inherited]) inherited++;
  km_phrase settings[KM_COUNT(thread_variables)];
  char **environment = km_allocate(inherited + KM_COUNT(settings) + 2, sizeof(char *), err);
  if (!environment) return KM_ERR_MEMORY;
  for (size_t k = 0; k < inherited; k++)
    if (is_passed_on(environ[k])) environment[count++] = environ[k];
  for (size_t k = 0; k < KM_COUNT(settings); k++) {
    settings[k] = km_phrase_of("%s%d", thread_variables[k], threads);
    environment[count++] = settings[k].text;
  }
  if (!has_hash_seed()) environment[count++] = (char *)"PYTHONHASHSEED=0";

  km_phrase size = km_phrase_of("%zu", text_size);
  char *const arguments[] = {(char *)python, "-c", (char *)boot, size.text, NULL};
  const int code = start_child(arguments, environment, child);
  free(environment);
  if (!code) return KM_OK;
  return km_fail(err, km_errno_status(code, KM_ERR_IO), "it cannot be started: %s", strerror(code));
}

char *km_interpreter_start(km_interpreter *interpreter, const char *python) {
  if (interpreter->process || interpreter->status != KM_OK) return NULL;
  const size_t size = strlen((const char *)km_host_text);
  const bool has_cores = CPU_COUNT(&interpreter->cores) > 0;
  interpreter->status =
      launch(python, size, has_cores ? interpreter->threads : 1, interpreter, &interpreter->error);
  if (interpreter->status != KM_OK) return NULL;
  /* The child starts no thread before it has the modules, so all its threads inherit this set. If
   * the call fails, they merely share our CPUs. */
  if (has_cores)
    (void)sched_setaffinity(interpreter->process, sizeof interpreter->cores, &interpreter->cores);
  km_interpreter_send(interpreter, km_host_text, size);
  km_interpreter_receive_kind(interpreter, (const char *[]){"ready", NULL});
  return km_interpreter_receive_text(interpreter);
}
