#include "results/stamp.h"

#include "base/file_system.h"
#include "results/raw_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

km_status km_stamp_read(const char *path, km_stamp *stamp, km_error *err) {
  km_h5_file file;
  km_h5_open(&file, path, path, KM_H5_READ);
  stamp->offset = km_provenance_last_offset(&file);
  int *descriptor;
  if (km_h5_ok(&file) &&
      km_h5_check(&file, H5Fget_vfd_handle(file.id, H5P_DEFAULT, (void **)&descriptor), "/"))
    file.status = km_raw_read(&(km_raw_file){.descriptor = *descriptor, .name = path},
                              stamp->offset, stamp->bytes, sizeof stamp->bytes, &file.error);
  km_h5_close(&file);
  return km_h5_status(&file, err);
}

/* Returns 0 or an errno, which is ESTALE if the name leads to a file without the stamp. */
static int try_to_open(const km_stamp *stamp, const char *path, int *descriptor) {
  *descriptor = open(path, O_RDWR | O_CLOEXEC);
  if (*descriptor < 0) return errno;
  char found[sizeof stamp->bytes];
  const ssize_t size = pread(*descriptor, found, sizeof found, (off_t)stamp->offset);
  if (size == sizeof found && memcmp(found, stamp->bytes, sizeof found) == 0) return 0;
  const int code = size < 0 ? errno : ESTALE;
  close(*descriptor);
  *descriptor = -1;
  return code;
}

km_status km_stamp_open(const km_stamp *stamp, const char *path, int *descriptor, km_error *err) {
  int code = try_to_open(stamp, path, descriptor);
  for (int retry = 0; (code == ESTALE || code == ENOENT) && km_pause_before_retry(retry); retry++) {
    km_forget_name(path);
    code = try_to_open(stamp, path, descriptor);
  }
  if (code == 0) return KM_OK;
  char host[HOST_NAME_MAX + 1] = "";
  (void)gethostname(host, sizeof host - 1);
  const bool is_hidden = code == ESTALE || code == ENOENT;
  return km_fail(err, km_errno_status(code, KM_ERR_IO), "%s cannot write %s: %s%s", host, path,
                 code == ESTALE ? "it still finds an older file of that name" : strerror(code),
                 is_hidden ? ". It must be on a file system that all nodes share" : "");
}

void km_stamp_verify(const km_stamp *stamp, km_h5_file *file) {
  MPI_File *handle;
  if (!km_h5_ok(file) ||
      !km_h5_check(file, H5Fget_vfd_handle(file->id, H5P_DEFAULT, (void **)&handle), "/"))
    return;
  char found[sizeof stamp->bytes] = {0};
  if (MPI_File_read_at(*handle, (MPI_Offset)stamp->offset, found, sizeof found, MPI_BYTE,
                       MPI_STATUS_IGNORE) != MPI_SUCCESS ||
      memcmp(found, stamp->bytes, sizeof found) != 0)
    km_h5_fail(file, KM_ERR_TRANSIENT, "cannot write %s: MPI-IO has opened another file",
               file->name);
}
