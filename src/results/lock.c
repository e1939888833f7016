/* The lock is on a file beside the results: one on the results would shut readers out, and be lost
 * when they are replaced. Locks of open file descriptions work over NFS and, unlike classic fcntl
 * locks, survive when the same process opens and closes the file again. */
#include "results/lock.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "results/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct km_lock {
  km_paths paths;
  int descriptor;
};

static bool is_still_named(int descriptor, const char *path) {
  struct stat opened, named;
  km_refresh_name(path);
  return fstat(descriptor, &opened) == 0 && stat(path, &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

/* Returns 0 if the lock is taken, EAGAIN if another job has it, and ESTALE if the name has changed
 * meanwhile, as when the last holder removes the file. Any other errno is the file system's. */
static int try_to_lock(km_lock *lock) {
  const char *name = lock->paths.lock;
  km_refresh_name(name);
  lock->descriptor = open(name, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (lock->descriptor < 0) return errno == EEXIST ? ESTALE : errno;
  if (fcntl(lock->descriptor, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0)
    return is_still_named(lock->descriptor, name) ? 0 : ESTALE;
  return errno == EACCES ? EAGAIN : errno == ENOENT ? ESTALE : errno;
}

static km_status acquire(km_lock *lock, const char *path, const km_log *log, km_error *err) {
  int code;
  for (int retry = 0; (code = try_to_lock(lock)) == ESTALE && km_pause_before_retry(retry); retry++)
    if (lock->descriptor >= 0) close(lock->descriptor);
  if (code == 0) return KM_OK;
  const bool is_open = lock->descriptor >= 0;
  if (is_open && code != EAGAIN && km_errno_status(code, KM_OK) == KM_OK) {
    km_warn(log, "cannot lock %s (%s), so make sure that no other job writes it", path,
            strerror(code));
    return KM_OK;
  }
  if (is_open) close(lock->descriptor);
  errno = code;
  if (code != EAGAIN) return km_fail_with_errno("write", lock->paths.lock, err);
  return km_fail(err, KM_ERR_INPUT,
                 "another job is writing %s; wait for it to end, or choose another file with -o",
                 path);
}

km_status km_lock_create(const char *path, const km_log *log, km_lock **out, km_error *err) {
  *out = NULL;
  km_lock *lock = km_allocate(1, sizeof *lock, err);
  if (!lock) return KM_ERR_MEMORY;
  km_status status = km_paths_find(path, &lock->paths, err);
  if (status == KM_OK) status = km_paths_create_folder(&lock->paths, err);
  if (status == KM_OK) status = acquire(lock, path, log, err);
  if (status != KM_OK) {
    free(lock);
    return status;
  }
  km_refresh_name(lock->paths.file); /* The last holder may have replaced it just now. */
  unlink(lock->paths.staging);       /* A killed job may have left a staging file. */
  *out = lock;
  return KM_OK;
}

void km_lock_destroy(km_lock *lock) {
  if (!lock) return;
  /* The file is removed while it is locked, so that nobody can lock a file that is about to go. */
  if (is_still_named(lock->descriptor, lock->paths.lock)) unlink(lock->paths.lock);
  close(lock->descriptor);
  free(lock);
}

bool km_lock_is_held(const char *path) {
  km_paths paths;
  km_error ignored;
  if (km_paths_find(path, &paths, &ignored) != KM_OK) return false;
  const int descriptor = open(paths.lock, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0) return false;
  struct flock probe = {.l_type = F_RDLCK};
  const bool held = fcntl(descriptor, F_OFD_GETLK, &probe) == 0 && probe.l_type != F_UNLCK;
  close(descriptor);
  return held;
}
