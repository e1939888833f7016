/* Any bytes as a pattern file, in every format but HDF5, which has a target of its own. */
#include "patterns.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (memmem(data, size, "\x89HDF", 4)) return 0;
  const int file = memfd_create("patterns", 0);
  INSIST(file >= 0 && write(file, data, size) == (ssize_t)size);
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", file);
  try_patterns(path, size);
  close(file);
  return 0;
}
