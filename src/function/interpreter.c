#include "function/interpreter.h"

#include "base/allocation.h"
#include "base/clock.h"
#include "base/file_system.h"

#include <endian.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 5 };
static const double grace = 2; /* Seconds to wait for the child to exit, or for a stop signal. */

void km_interpreter_fail(km_interpreter *interpreter, km_status status, const char *format, ...) {
  if (interpreter->status != KM_OK) return;
  interpreter->status = status;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(interpreter->error.message, sizeof interpreter->error.message, format, arguments);
  va_end(arguments);
}

static void look_for_stop(km_interpreter *interpreter) {
  if (interpreter->should_stop && interpreter->should_stop(interpreter->context))
    km_interpreter_fail(interpreter, KM_STOPPED, "stopped");
}

/* The child is not reaped here, so that the ID of its process group cannot be reused. */
static bool has_ended(const km_interpreter *interpreter, siginfo_t *end) {
  *end = (siginfo_t){0};
  return waitid(P_PID, (id_t)interpreter->process, end, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         end->si_pid != 0;
}

static siginfo_t await_end(const km_interpreter *interpreter) {
  siginfo_t end;
  for (const double since = km_now(); !has_ended(interpreter, &end) && km_now() < since + grace;)
    km_nap(since);
  return end;
}

/* SLURM signals every process of a job, and may reach the child first or alone. Our own signal
 * gets a moment to arrive, because it gives the better reason for the stop. */
static void stop_with_child(km_interpreter *interpreter, int signal_number) {
  for (const double since = km_now();
       interpreter->should_stop && interpreter->status == KM_OK && km_now() < since + grace;
       km_nap(since))
    look_for_stop(interpreter);
  km_interpreter_fail(interpreter, KM_STOPPED, "Python was ended by signal %d (%s)", signal_number,
                      strsignal(signal_number));
}

static void report_death(km_interpreter *interpreter) {
  const siginfo_t end = await_end(interpreter);
  const int number = end.si_status;
  const bool has_exited = end.si_code == CLD_EXITED;
  /* A shell that wraps Python reports its death by signal n as the exit status 128 + n. */
  const int signal_number = has_exited ? number - 128 : number;
  if (end.si_pid == 0)
    km_interpreter_fail(interpreter, KM_ERR_IO, "Python has closed its connection");
  else if (signal_number == SIGTERM || signal_number == SIGINT || signal_number == SIGUSR1)
    stop_with_child(interpreter, signal_number);
  else if (has_exited)
    km_interpreter_fail(interpreter, KM_ERR_IO, "Python has exited with status %d", number);
  else
    km_interpreter_fail(interpreter, KM_ERR_IO, "Python has died of signal %d (%s)%s", number,
                        strsignal(number), number == SIGKILL ? ", perhaps for lack of memory" : "");
}

/* Returns the bytes that send or recv moved, and waits briefly if that call would have blocked. */
static size_t settle(km_interpreter *interpreter, ssize_t moved, short event) {
  if (moved > 0) return (size_t)moved;
  if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
    report_death(interpreter);
    return 0;
  }
  /* A process that the child has forked may keep the socket open after the child has died. */
  const bool had_ended = has_ended(interpreter, &(siginfo_t){0});
  if (poll(&(struct pollfd){interpreter->socket, event, 0}, 1, POLL_MILLISECONDS) == 0 && had_ended)
    report_death(interpreter);
  look_for_stop(interpreter);
  return 0;
}

void km_interpreter_send(km_interpreter *interpreter, const void *bytes, size_t size) {
  for (size_t done = 0; done < size && interpreter->status == KM_OK;) {
    const ssize_t moved = send(interpreter->socket, (const char *)bytes + done, size - done,
                               MSG_DONTWAIT | MSG_NOSIGNAL);
    done += settle(interpreter, moved, POLLOUT);
  }
}

void km_interpreter_receive(km_interpreter *interpreter, void *bytes, size_t size) {
  for (size_t done = 0; done < size && interpreter->status == KM_OK;) {
    const ssize_t moved =
        recv(interpreter->socket, (char *)bytes + done, size - done, MSG_DONTWAIT);
    done += settle(interpreter, moved, POLLIN);
  }
}

void km_interpreter_send_field(km_interpreter *interpreter, const void *bytes, size_t size) {
  km_interpreter_send_size(interpreter, size);
  km_interpreter_send(interpreter, bytes, size);
}

void km_interpreter_receive_field(km_interpreter *interpreter, void *bytes, size_t size) {
  km_interpreter_expect_size(interpreter, size);
  km_interpreter_receive(interpreter, bytes, size);
}

void km_interpreter_send_size(km_interpreter *interpreter, size_t size) {
  km_interpreter_send(interpreter, &(uint64_t){htole64(size)}, sizeof(uint64_t));
}

static size_t receive_size(km_interpreter *interpreter) {
  uint64_t size = 0;
  km_interpreter_receive(interpreter, &size, sizeof size);
  return le64toh(size);
}

static void reject_answer(km_interpreter *interpreter) {
  km_interpreter_fail(interpreter, KM_ERR_IO, "Python's answer makes no sense");
}

void km_interpreter_expect_size(km_interpreter *interpreter, size_t size) {
  if (receive_size(interpreter) != size) reject_answer(interpreter);
}

void km_interpreter_send_text(km_interpreter *interpreter, const char *text) {
  km_interpreter_send_size(interpreter, strlen(text));
  km_interpreter_send(interpreter, text, strlen(text));
}

char *km_interpreter_receive_text(km_interpreter *interpreter) {
  const size_t size = receive_size(interpreter);
  if (size > INT32_MAX) reject_answer(interpreter);
  if (interpreter->status != KM_OK) return NULL;
  char *text = km_allocate(size + 1, 1, &interpreter->error);
  if (!text) interpreter->status = KM_ERR_MEMORY;
  km_interpreter_receive(interpreter, text, size);
  if (interpreter->status == KM_OK) return text;
  free(text);
  return NULL;
}

static void receive_error(km_interpreter *interpreter) {
  char *message = km_interpreter_receive_text(interpreter);
  char *code = km_interpreter_receive_text(interpreter);
  if (message && code)
    km_interpreter_fail(interpreter, km_errno_status((int)strtol(code, NULL, 10), KM_ERR_NUMERIC),
                        "%s", message);
  free(message);
  free(code);
}

size_t km_interpreter_receive_kind(km_interpreter *interpreter, const char *const *kinds) {
  char *kind = km_interpreter_receive_text(interpreter);
  if (!kind) return 0;
  size_t place = 0;
  while (kinds[place] && strcmp(kinds[place], kind) != 0) place++;
  if (strcmp(kind, "error") == 0) receive_error(interpreter);
  if (!kinds[place]) reject_answer(interpreter);
  free(kind);
  return kinds[place] ? place : 0;
}

void km_interpreter_close(km_interpreter *interpreter) {
  if (interpreter->process) {
    close(interpreter->socket);
    /* An idle child gets time to exit by itself, and so to flush the user's files. */
    if (interpreter->status == KM_OK || interpreter->status == KM_ERR_NUMERIC)
      await_end(interpreter);
    close(interpreter->lifeline);
    kill(-interpreter->process, SIGKILL);
    while (waitpid(interpreter->process, NULL, 0) < 0 && errno == EINTR) continue;
    interpreter->process = 0;
  }
  interpreter->status = KM_OK;
}
