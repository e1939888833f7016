#include "results/paths.h"

#include "base/file_system.h"
#include "base/hash.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_LINKS = 40, MAX_STEM = 200 };

static size_t name_offset(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? (size_t)(slash + 1 - path) : 0;
}

/* Replaces the path from `offset` on. */
static bool set_tail(char path[PATH_MAX], size_t offset, const char *tail) {
  const size_t size = strlen(tail) + 1;
  errno = ENAMETOOLONG;
  if (offset + size > PATH_MAX) return false;
  memcpy(path + offset, tail, size);
  return true;
}

/* Unlike realpath(), follows a link to a file that is yet to be made. */
static bool follow_links(char path[PATH_MAX]) {
  for (int links = 0; links < MAX_LINKS; links++) {
    char target[PATH_MAX];
    const ssize_t length = readlink(path, target, sizeof target - 1);
    if (length < 0) return errno == EINVAL || errno == ENOENT;
    target[length] = '\0';
    if (!set_tail(path, target[0] == '/' ? 0 : name_offset(path), target)) return false;
  }
  errno = ELOOP;
  return false;
}

/* Names a file beside `file`. A name that leaves no room for the suffix is replaced by its hash. */
static bool name_sidecar(char sidecar[PATH_MAX], const char *file, const char *suffix) {
  const size_t offset = name_offset(file), length = strlen(file + offset);
  char name[NAME_MAX + 1];
  if (length <= MAX_STEM)
    snprintf(name, sizeof name, "%.*s.kuramem-%s", (int)length, file + offset, suffix);
  else
    snprintf(name, sizeof name, "%016" PRIx64 ".kuramem-%s",
             km_hash(KM_HASH_START, file + offset, length), suffix);
  return set_tail(sidecar, 0, file) && set_tail(sidecar, offset, name);
}

km_status km_paths_find(const char *path, km_paths *paths, km_error *err) {
  if (!*path) return km_fail(err, KM_ERR_INPUT, "the result file's name is empty");
  if (!set_tail(paths->file, 0, path) || !follow_links(paths->file) ||
      !name_sidecar(paths->lock, paths->file, "lock") ||
      !name_sidecar(paths->staging, paths->file, "draft"))
    return km_fail(err, km_errno_status(errno, KM_ERR_INPUT), "cannot use %.1000s: %s", path,
                   strerror(errno));

  const size_t offset = name_offset(paths->file);
  snprintf(paths->folder, sizeof paths->folder, "%.*s", offset ? (int)offset : 1,
           offset ? paths->file : ".");

  struct stat file;
  paths->exists = stat(paths->file, &file) == 0;
  if (!paths->exists && errno != ENOENT) return km_fail_with_errno("use", path, err);
  if (!paths->file[offset] || (paths->exists && S_ISDIR(file.st_mode)))
    return km_fail(err, KM_ERR_INPUT, "%s is a folder; name a file in it", path);
  if (paths->exists && !S_ISREG(file.st_mode))
    return km_fail(err, KM_ERR_INPUT, "%s is not an ordinary file", path);
  return KM_OK;
}

km_status km_paths_create_folder(const km_paths *paths, km_error *err) {
  char folder[PATH_MAX];
  memcpy(folder, paths->folder, strlen(paths->folder) + 1);
  for (char *slash = strchr(folder + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    if (access(folder, F_OK) != 0 && mkdir(folder, 0777) != 0 && errno != EEXIST)
      return km_fail_with_errno("make the folder", folder, err);
    *slash = '/';
  }
  return KM_OK;
}
