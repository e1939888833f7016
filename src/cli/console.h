/** Prints messages, progress and results. Progress is a bar on a terminal, and lines in a log. */
#ifndef KM_CLI_CONSOLE_H
#define KM_CLI_CONSOLE_H

#include "results/points.h"
#include "runner/job.h"

typedef struct {
  bool quiet, on_terminal, bar_shown;
  double began, next_line_at; /**< Times on km_now's clock. */
} km_console;

km_console km_console_create(bool quiet);

/** Prints a line on standard error. It serves as a km_log's `write`. */
void km_print_note(void *context, km_severity severity, const char *line);

/** Callbacks for km_job_options that show a note, and progress. `console` is a km_console. */
void km_console_note(void *console, km_severity severity, const char *line);
void km_console_progress(void *console, const km_run_progress *progress);

/** Erases the progress bar, so that other text can follow. */
void km_console_clear(km_console *console);

/** Prints the points of a finished file, up to a screenful: the keys that vary, R or the critical
 *  value, its error, and then the rest. `study` is the one that the file was prepared for. */
km_status km_overview_print(FILE *out, const char *path, const km_study *study, km_error *err);

/** Prints UTF-8 text as a quoted JSON string, on standard output. */
void km_json_print_text(const char *text);

#endif
