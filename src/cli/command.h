/** The program's commands. Each is one file, and one row in main.c. */
#ifndef KM_CLI_COMMAND_H
#define KM_CLI_COMMAND_H

#include "cli/arguments.h"

enum { KM_EXIT_FAILED = 1, KM_EXIT_BAD_INPUT = 2, KM_EXIT_STOPPED = 75 };

extern const km_command km_run_command, km_plan_command, km_status_command, km_export_command,
    km_merge_command, km_patterns_command, km_progress_command, km_schema_command, km_keys_command,
    km_outputs_command, km_graph_command;

/** Parses the arguments, acts, reports any failure, and returns the exit status. */
int km_command_perform(const km_command *command, int argc, char **argv);

/** Prints a failure's message unless `silent`, and returns the exit status. */
int km_command_conclude(km_status status, const km_error *err, bool silent);

#endif
