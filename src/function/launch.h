/** Starting the child Python, and ending it. */
#ifndef KM_FUNCTION_LAUNCH_H
#define KM_FUNCTION_LAUNCH_H

#include "base/error.h"

#include <sys/types.h>

typedef struct {
  pid_t process; /**< The child and its process group; 0 if there is no child. */
  int socket;    /**< Our end of the connection to it. */
  int lifeline;  /**< The child's process group is killed when this descriptor closes. */
} km_child;

/** Starts a Python that is no member of our MPI job, and whose libraries use `threads` threads. It
 *  waits for `text_size` bytes of a module on the socket, and then calls that module's `serve`. */
km_status km_launch_python(const char *python, size_t text_size, int threads, km_child *child,
                           km_error *err);

/** Kills the child and the processes that it has started. The caller closes the socket. */
void km_child_end(km_child *child);

#endif
