/** Starts a Python as a child process that knows nothing of our MPI job. */
#ifndef KM_FUNCTION_LAUNCH_H
#define KM_FUNCTION_LAUNCH_H

#include "base/error.h"

#include <sys/types.h>

/** The child waits on `*socket` for the `text_size` bytes of a module, and then calls its `serve`.
 *  It leads a process group, prints to our standard error, and its libraries use `threads`. */
km_status km_launch_python(const char *python, size_t text_size, int threads, pid_t *process,
                           int *socket, km_error *err);

#endif
