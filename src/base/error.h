/** Failures, which end an operation, and notes, which do not. */
#ifndef KM_BASE_ERROR_H
#define KM_BASE_ERROR_H

#include <kuramem/status.h>

/** A KM_ERR_IO that may pass, such as a lost connection to a file server, so that the run is worth
 *  starting again. The public library reports it as KM_ERR_IO. */
#define KM_ERR_TRANSIENT ((km_status)(KM_STOPPED + 1))

#define KM_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

void km_error_set(km_error *err, const char *format, ...) KM_PRINTF(2);

/** Sets the message and yields `status`. A macro, so that static analysis sees the value. */
#define km_fail(err, status, ...) (km_error_set((err), __VA_ARGS__), (status))

/** Puts "CONTEXT: " before the message. */
void km_error_prefix(km_error *err, const char *format, ...) KM_PRINTF(2);

typedef enum { KM_NOTE, KM_WARNING } km_severity;

/** A destination for notes and warnings. `write` gets one line at a time, without a newline. */
typedef struct {
  void (*write)(void *context, km_severity severity, const char *line);
  void *context;
} km_log;

/** Logs one line, prefixing "warning: " to a warning. Does nothing if `log` or `write` is NULL. */
void km_log_line(const km_log *log, km_severity severity, const char *format, ...) KM_PRINTF(3);

#define km_note(log, ...) km_log_line((log), KM_NOTE, __VA_ARGS__)
#define km_warn(log, ...) km_log_line((log), KM_WARNING, __VA_ARGS__)

#endif
