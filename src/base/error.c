#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void km_error_set(km_error *err, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(err->message, sizeof err->message, format, arguments);
  va_end(arguments);
}

void km_error_prefix(km_error *err, const char *format, ...) {
  const km_error cause = *err;
  km_error context;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(context.message, sizeof context.message, format, arguments);
  va_end(arguments);
  km_error_set(err, "%s: %s", context.message, cause.message);
}

void km_log_line(const km_log *log, km_severity severity, const char *format, ...) {
  if (!log || !log->write) return;
  km_error line;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line.message, sizeof line.message, format, arguments);
  va_end(arguments);
  if (severity == KM_WARNING) km_error_prefix(&line, "warning");
  log->write(log->context, severity, line.message);
}
