/** A child Python that runs postprocess/kuramem/_host.py, and the fields that we exchange with it.
 *  A field is its size in 8 bytes, lowest first, and then its bytes.
 *
 *  An interpreter remembers its first failure, and from then on nothing is sent or received. So a
 *  sequence of steps needs one check, at its end. */
#ifndef KM_FUNCTION_INTERPRETER_H
#define KM_FUNCTION_INTERPRETER_H

#include "base/error.h"

#include <sched.h>
#include <stdbool.h>
#include <sys/types.h>

/** Starts zeroed, but for the first three members, each of which may be. */
typedef struct {
  bool (*should_stop)(void *context); /**< Asked while waiting. True is KM_STOPPED. */
  void *context;
  cpu_set_t cores; /**< That it runs on, with `threads` threads. If none, then ours, with one. */
  int threads;

  pid_t process; /**< The child and its process group; 0 if there is no child. */
  int socket;    /**< Our end of the connection to the child. */
  int lifeline;  /**< The child's process group is killed when this descriptor closes. */
  km_status status;
  km_error error;
} km_interpreter;

/** Starts this Python, unless one runs or has failed. It must have NumPy. Returns the path by which
 *  a new one knows itself, which the caller frees; otherwise NULL. */
char *km_interpreter_start(km_interpreter *interpreter, const char *python);

/** Ends it with all that it has started, and forgets any failure. It may be started again. */
void km_interpreter_close(km_interpreter *interpreter);

static inline km_status km_interpreter_status(const km_interpreter *interpreter, km_error *err) {
  if (interpreter->status != KM_OK) *err = interpreter->error;
  return interpreter->status;
}

/** Records a failure, unless there was one before. */
void km_interpreter_fail(km_interpreter *interpreter, km_status status, const char *format, ...)
    KM_PRINTF(3);

/** A field of text, as a whole. What is received the caller frees; it is NULL after a failure. */
void km_interpreter_send_text(km_interpreter *interpreter, const char *text);
char *km_interpreter_receive_text(km_interpreter *interpreter);

/** A field in pieces: first its size, and then so many bytes. */
void km_interpreter_send_size(km_interpreter *interpreter, size_t size);
void km_interpreter_send(km_interpreter *interpreter, const void *bytes, size_t size);
void km_interpreter_expect_size(km_interpreter *interpreter, size_t size);
void km_interpreter_receive(km_interpreter *interpreter, void *bytes, size_t size);

/** Receives the first field of an answer, and returns its place among `kinds`, which end with NULL.
 *  An answer of "error" is a failure, with Python's message and its errno if it has one. */
size_t km_interpreter_receive_kind(km_interpreter *interpreter, const char *const *kinds);

#endif
