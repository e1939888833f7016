#include "results/raw_file.h"

#include "base/file_system.h"

#include <errno.h>
#include <unistd.h>

km_status km_raw_read(const km_raw_file *file, size_t offset, void *bytes, size_t size,
                      km_error *err) {
  for (size_t done = 0; done < size;) {
    const ssize_t got =
        pread(file->descriptor, (char *)bytes + done, size - done, (off_t)(offset + done));
    if (got > 0)
      done += (size_t)got;
    else if (got == 0)
      return km_fail(err, KM_ERR_IO, "cannot read %s: it has been cut short", file->name);
    else if (errno != EINTR)
      return km_fail_with_errno("read", file->name, err);
  }
  return KM_OK;
}

km_status km_raw_write(const km_raw_file *file, size_t offset, const void *bytes, size_t size,
                       km_error *err) {
  for (size_t done = 0; done < size;) {
    const ssize_t put =
        pwrite(file->descriptor, (const char *)bytes + done, size - done, (off_t)(offset + done));
    if (put == 0) errno = ENOSPC;
    if (put > 0)
      done += (size_t)put;
    else if (errno != EINTR)
      return km_fail_with_errno("write", file->name, err);
  }
  return KM_OK;
}

km_status km_raw_order_writes(const km_raw_file *file, km_error *err) {
  if (!file->spans_nodes || fdatasync(file->descriptor) == 0) return KM_OK;
  return km_fail_with_errno("write", file->name, err);
}
