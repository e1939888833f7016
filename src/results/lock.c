/* The lock is on a file beside the results: one on the results would shut readers out, and be lost
 * when they are replaced. Locks of open file descriptions work over NFS and, unlike classic fcntl
 * locks, survive when the same process opens and closes the file again. */
#include "results/lock.h"

#include "base/allocation.h"
#include "results/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_ATTEMPTS = 100 };

struct km_lock {
  km_paths paths;
  int descriptor;
};

static bool is_still_named(int descriptor, const char *path) {
  struct stat opened, named;
  return fstat(descriptor, &opened) == 0 && stat(path, &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

static km_status acquire(km_lock *lock, const char *path, const km_log *log, km_error *err) {
  for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    lock->descriptor = open(lock->paths.lock, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (lock->descriptor < 0)
      return km_fail(err, KM_ERR_IO, "cannot write %s: %s", lock->paths.lock, strerror(errno));

    const bool locked =
        fcntl(lock->descriptor, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0;
    if (!locked && errno != EAGAIN && errno != EACCES) {
      km_warn(log, "cannot lock %s (%s), so make sure that no other job writes it", path,
              strerror(errno));
      return KM_OK;
    }
    /* The last holder may have removed the file between our opening and our locking it. */
    if (locked && is_still_named(lock->descriptor, lock->paths.lock)) return KM_OK;
    close(lock->descriptor);
    if (!locked) break;
  }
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
  unlink(lock->paths.staging); /* Any that is there was left by a killed job. */
  *out = lock;
  return KM_OK;
}

void km_lock_destroy(km_lock *lock) {
  if (!lock) return;
  /* Removed while still held, so that nobody can come to own a file that is about to vanish. */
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
