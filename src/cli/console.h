/** A run's messages and progress on standard error: a bar on a terminal, or lines in a log. */
#ifndef KM_CLI_CONSOLE_H
#define KM_CLI_CONSOLE_H

#include "runner/job.h"

typedef struct {
  bool quiet, on_terminal, bar_shown;
  double began, next_line_at;
} km_console;

km_console km_console_create(bool quiet);

/** Prints a line on standard error. It serves as a km_log's `write`. */
void km_print_note(void *context, km_severity severity, const char *line);

/** Callbacks for km_job_options that show a note, and progress. `console` is a km_console. */
void km_console_note(void *console, km_severity severity, const char *line);
void km_console_progress(void *console, const km_run_progress *progress);

/** Erases the progress bar, so that other text can follow. */
void km_console_clear(km_console *console);

#endif
