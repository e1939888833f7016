/* Faults for LD_PRELOAD, chosen by the environment:
 *   FAULT_KILL_AT_WRITE=N   SIGKILL in place of the process's Nth pwrite
 *   FAULT_WRITE_DELAY=N     every pwrite takes N milliseconds longer
 *   FAULT_WRITE_LOG=PATH    every pwrite appends its process, offset and size to a file
 *   FAULT_BAD_WRITE=N       EIO from every pwrite that covers byte N
 *   FAULT_BAD_OFFSET=N      EIO from every pread at byte N but the first
 *   FAULT_PRODUCT_LOG=PATH  a process appends a line to a file at its first product of matrices
 *   FAULT_BAD_SYNC=RANK     ENOSPC from every fdatasync of this rank
 *   FAULT_NO_LOCKS=1        a file system without locks
 *   FAULT_NO_LINKS=1        a file system without hard links
 *   FAULT_STALE_NAME=NAME   a cache of names: the first ten times that the rank FAULT_STALE_RANK
 *                           opens a path that ends so, it gets FAULT_STALE_ANSWER instead, which
 *                           is ESTALE, ENOENT or the path of another file
 *   FAULT_HIDDEN_NAME=PATH  a cache of names in which this file does not exist
 *   FAULT_BAD_NAME=PATH     EIO from the first FAULT_BAD_OPENS times that this file is opened */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The C library's headers give the parameters reserved names. */
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

static int fail_with(int code) {
  errno = code;
  return -1;
}

static void count_write(void) {
  static atomic_long writes;
  const char *fatal = getenv("FAULT_KILL_AT_WRITE");
  if (fatal && ++writes == strtol(fatal, NULL, 10)) raise(SIGKILL);
  const char *delay = getenv("FAULT_WRITE_DELAY");
  if (delay) usleep(1000 * (unsigned)strtol(delay, NULL, 10));
}

static void log_line(const char *variable, size_t size, off_t offset) {
  const char *path = getenv(variable);
  FILE *log = path ? fopen(path, "a") : NULL;
  if (!log) return;
  fprintf(log, "%ld %ld %zu\n", (long)getpid(), (long)offset, size);
  fclose(log);
}

int fdatasync(int file) {
  const char *bad = getenv("FAULT_BAD_SYNC"), *rank = getenv("PMIX_RANK");
  if (bad && rank && strcmp(bad, rank) == 0) return fail_with(ENOSPC);
  return (int)syscall(SYS_fdatasync, file);
}

ssize_t pwrite(int file, const void *bytes, size_t size, off_t offset) {
  count_write();
  log_line("FAULT_WRITE_LOG", size, offset);
  const char *bad = getenv("FAULT_BAD_WRITE");
  const off_t byte = bad ? strtol(bad, NULL, 10) : -1;
  if (byte < offset || byte >= offset + (off_t)size)
    return syscall(SYS_pwrite64, file, bytes, size, offset);
  errno = EIO;
  return -1;
}

ssize_t pread(int file, void *bytes, size_t size, off_t offset) {
  static atomic_long reads;
  const char *bad = getenv("FAULT_BAD_OFFSET");
  if (!bad || offset != strtol(bad, NULL, 10) || reads++ == 0)
    return syscall(SYS_pread64, file, bytes, size, offset);
  errno = EIO;
  return -1;
}

typedef void product_fn(int layout, int how_a, int how_b, int m, int n, int k, const void *alpha,
                        const void *a, int lda, const void *b, int ldb, const void *beta, void *c,
                        int ldc);
product_fn cblas_zgemm;

/* Only learning calls this, so the log shows that a build is under way. */
void cblas_zgemm(int layout, int how_a, int how_b, int m, int n, int k, const void *alpha,
                 const void *a, int lda, const void *b, int ldb, const void *beta, void *c,
                 int ldc) {
  static product_fn *real;
  if (!real) {
    *(void **)&real = dlsym(RTLD_NEXT, "cblas_zgemm");
    log_line("FAULT_PRODUCT_LOG", 0, 0);
  }
  real(layout, how_a, how_b, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
}

int flock(int file, int operation) {
  return getenv("FAULT_NO_LOCKS") ? fail_with(ENOLCK) : (int)syscall(SYS_flock, file, operation);
}

int fcntl(int file, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  const int locks = command == F_GETLK || command == F_SETLK || command == F_SETLKW ||
                    command == F_OFD_GETLK || command == F_OFD_SETLK || command == F_OFD_SETLKW;
  if (locks && getenv("FAULT_NO_LOCKS")) return fail_with(ENOLCK);
  return (int)syscall(SYS_fcntl, file, command, argument);
}

static int is_named_by(const char *variable, const char *path) {
  const char *name = getenv(variable);
  return name && strlen(path) >= strlen(name) &&
         strcmp(path + strlen(path) - strlen(name), name) == 0;
}

static long number_in(const char *variable) {
  const char *text = getenv(variable);
  return text ? strtol(text, NULL, 10) : 0;
}

int open(const char *path, int flags, ...) {
  static atomic_long stale_opens, bad_opens;
  va_list rest;
  va_start(rest, flags);
  const unsigned mode = va_arg(rest, unsigned);
  va_end(rest);
  if (is_named_by("FAULT_BAD_NAME", path) && bad_opens++ < number_in("FAULT_BAD_OPENS"))
    return fail_with(EIO);
  const char *answer = getenv("FAULT_STALE_ANSWER");
  if (answer && is_named_by("FAULT_STALE_NAME", path) &&
      number_in("OMPI_COMM_WORLD_RANK") == number_in("FAULT_STALE_RANK") && stale_opens++ < 10) {
    if (strcmp(answer, "ESTALE") == 0) return fail_with(ESTALE);
    if (strcmp(answer, "ENOENT") == 0) return fail_with(ENOENT);
    path = answer;
  }
  return (int)syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int stat(const char *path, struct stat *about) {
  return is_named_by("FAULT_HIDDEN_NAME", path) ? fail_with(ENOENT)
                                                : fstatat(AT_FDCWD, path, about, 0);
}

int link(const char *from, const char *to) {
  return getenv("FAULT_NO_LINKS") ? fail_with(EPERM) : linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}

/* Code built with _FILE_OFFSET_BITS=64, as conda's HDF5 asks for, calls them by these names. */
ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset)
    __attribute__((alias("pwrite")));
ssize_t pread64(int file, void *bytes, size_t size, off64_t offset) __attribute__((alias("pread")));
int open64(const char *path, int flags, ...) __attribute__((alias("open")));
int stat64(const char *path, struct stat64 *about) { return stat(path, (struct stat *)about); }
int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
