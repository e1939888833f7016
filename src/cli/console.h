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

/** Prints the table that ends a run: a line of R, or of critical values, for each curve over sigma,
 *  up to a screenful. `means` has a value for each row of `work`. */
void km_overview_print(FILE *out, const km_task_groups *work, const double *means);

/** Prints each point's means of the user's own measures, with their standard errors over seeds. */
void km_overview_print_measures(FILE *out, const km_study *study, const km_point_state *states,
                                size_t count);

/** Prints the edge or the bound that each point with a bisection has found. */
void km_overview_print_edges(FILE *out, const km_study *study, const km_point_state *states,
                             size_t count);

/** Prints UTF-8 text as a quoted JSON string, on standard output. */
void km_json_print_text(const char *text);

#endif
