#include "base/file_system.h"

#include "base/allocation.h"
#include "base/clock.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

km_status km_errno_status(int code, km_status otherwise) {
  /* EIO is how a soft NFS mount reports a timeout, and how Lustre reports an eviction. */
  static const int transient[] = {ESTALE,       EIO,       EREMOTEIO, ETIMEDOUT,    ENOTCONN,
                                  ESHUTDOWN,    ECOMM,     EBADFD,    ECONNABORTED, ECONNRESET,
                                  EHOSTUNREACH, EHOSTDOWN, ENETDOWN,  ENETUNREACH};
  for (size_t k = 0; k < KM_COUNT(transient); k++)
    if (code == transient[k]) return KM_ERR_TRANSIENT;
  return otherwise;
}

km_status km_refuse_unreadable(km_place place, km_error *err) {
  const int code = errno;
  km_error_set(err, "cannot read it: %s", strerror(code));
  return km_locate(err, place, km_errno_status(code, KM_ERR_INPUT));
}

km_status km_fail_with_errno(const char *action, const char *path, km_error *err) {
  const int code = errno;
  return km_fail(err, km_errno_status(code, KM_ERR_IO), "cannot %s %s: %s", action, path,
                 strerror(code));
}

/* Opening a folder makes an NFS client check its cached names, and listing one makes a GlusterFS
 * client replace them. The folder may itself be new, so its own name is refreshed if it fails. */
static void list_parent(const char *path) {
  char copy[PATH_MAX];
  snprintf(copy, sizeof copy, "%s", path);
  const char *name = dirname(copy);
  DIR *folder = opendir(name);
  if (!folder && (errno == ENOENT || errno == ESTALE) && strcmp(name, path) != 0) {
    list_parent(name);
    folder = opendir(name);
  }
  if (!folder) return;
  while (readdir(folder)) continue;
  closedir(folder);
}

void km_forget_name(const char *path) {
  char target[PATH_MAX];
  list_parent(path);
  if (readlink(path, target, 1) > 0 && realpath(path, target)) list_parent(target);
}

/* A client may put off opening a file until it is first read. Pipes are left untouched. */
static bool is_stale(const char *path) {
  struct stat about;
  if (stat(path, &about) != 0) return errno == ESTALE;
  if (!S_ISREG(about.st_mode)) return false;
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  const bool stale = (descriptor < 0 || read(descriptor, &(char){0}, 1) < 0) && errno == ESTALE;
  if (descriptor >= 0) close(descriptor);
  return stale;
}

void km_refresh_name(const char *path) {
  km_forget_name(path);
  for (int retry = 0; is_stale(path) && km_pause_before_retry(retry); retry++) km_forget_name(path);
}

bool km_pause_before_retry(int retry) {
  enum { MOST_RETRIES = 80 }; /* The pauses add up to 71 s. */
  if (retry >= MOST_RETRIES) return false;
  km_sleep(fmin(ldexp(1e-3, retry), 1));
  return true;
}
