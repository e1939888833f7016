/** An interpreter is a child Python that runs the package postprocess/kuramem/_host. We exchange
 *  fields with it over a socket; a field is a 64-bit little-endian size followed by that many
 *  bytes. launch.c starts the child, and interpreter.c does the rest.
 *
 *  An interpreter remembers its first failure, and from then on nothing is sent or received. So a
 *  sequence of steps needs one check, at its end. */
#ifndef KM_FUNCTION_INTERPRETER_H
#define KM_FUNCTION_INTERPRETER_H

#include "base/error.h"

#include <sched.h>
#include <stdbool.h>
#include <sys/types.h>

/** An interpreter starts zeroed, except that the caller may set the first four members. */
typedef struct {
  bool (*should_stop)(void *context); /**< If this returns true, a wait ends in KM_STOPPED. */
  void *context;
  /** The CPUs that the child may use. If the set is empty, it shares ours and runs one thread. */
  cpu_set_t cores;
  int threads; /**< The number of threads for its libraries, if `cores` is not empty. */

  pid_t process; /**< The child and its process group; 0 if there is no child. */
  int socket;    /**< Our end of the connection to the child. */
  int lifeline;  /**< The child's process group is killed when this descriptor closes. */
  km_status status;
  km_error error;
} km_interpreter;

/** Starts the program `python`, which must have NumPy. Returns the path that it reports for itself,
 *  which the caller frees. Returns NULL after any failure, or if a child already runs. */
char *km_interpreter_start(km_interpreter *interpreter, const char *python);

/** Ends the child and its process group, and clears any failure. A new child may then start. */
void km_interpreter_close(km_interpreter *interpreter);

static inline km_status km_interpreter_status(const km_interpreter *interpreter, km_error *err) {
  if (interpreter->status != KM_OK) *err = interpreter->error;
  return interpreter->status;
}

/** Records a failure, unless there was one before. */
void km_interpreter_fail(km_interpreter *interpreter, km_status status, const char *format, ...)
    KM_PRINTF(3);

/** These transfer a field of text. The caller frees what it receives, which is NULL on failure. */
void km_interpreter_send_text(km_interpreter *interpreter, const char *text);
char *km_interpreter_receive_text(km_interpreter *interpreter);

/** These transfer a field whose size both ends know. */
void km_interpreter_send_field(km_interpreter *interpreter, const void *bytes, size_t size);
void km_interpreter_receive_field(km_interpreter *interpreter, void *bytes, size_t size);

/** These transfer a field in pieces: first its size, and then its bytes in any number of calls. */
void km_interpreter_send_size(km_interpreter *interpreter, size_t size);
void km_interpreter_send(km_interpreter *interpreter, const void *bytes, size_t size);
void km_interpreter_expect_size(km_interpreter *interpreter, size_t size);
void km_interpreter_receive(km_interpreter *interpreter, void *bytes, size_t size);

/** Receives the first field of an answer, and returns its index in the NULL-terminated `kinds`, or
 *  0 after a failure. The answer "error" records a failure with the message that follows it. */
size_t km_interpreter_receive_kind(km_interpreter *interpreter, const char *const *kinds);

#endif
