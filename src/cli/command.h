/** The program's commands and their arguments. A command is one function and one row in main.c, and
 *  one table of options in command.c drives parsing and help for all of them. */
#ifndef KM_CLI_COMMAND_H
#define KM_CLI_COMMAND_H

#include "runner/job.h"

enum { KM_EXIT_FAILED = 1, KM_EXIT_BAD_INPUT = 2, KM_EXIT_STOPPED = 75 };

enum {
  KM_OPTION_OUTPUT = 1 << 0,
  KM_OPTION_SET = 1 << 1,
  KM_OPTION_MAX_TIME = 1 << 2,
  KM_OPTION_SHARD = 1 << 3,
  KM_OPTION_OVERWRITE = 1 << 4,
  KM_OPTION_QUIET = 1 << 5,
  KM_OPTION_RANKS = 1 << 6,
  KM_OPTION_NODES = 1 << 7,
  KM_OPTION_JSON = 1 << 8,
  KM_OPTION_MARKDOWN = 1 << 9,
  KM_OPTION_MEMORY = 1 << 10,
  KM_OPTION_ACCEPT_CHANGED_CODE = 1 << 11,
  KM_OPTION_POINTS = 1 << 12,
  KM_OPTION_OWN_RANKS = 1 << 13,
  KM_OPTION_SHORT = 1 << 14,
  KM_OPTIONS_OF_RUN = KM_OPTION_OUTPUT | KM_OPTION_SET | KM_OPTION_MAX_TIME | KM_OPTION_SHARD |
                      KM_OPTION_OVERWRITE | KM_OPTION_QUIET | KM_OPTION_ACCEPT_CHANGED_CODE |
                      KM_OPTION_OWN_RANKS
};

typedef struct {
  km_job_options job; /**< The job's options. `study_path` is the first operand. */
  char *const *words; /**< The command's name and all its arguments, up to a NULL. */
  const char *const *operands;
  size_t operand_count;
  double max_seconds; /**< The value of --max-time, or infinity if it is not given. */
  int ranks, nodes;   /**< The values of --ranks and --nodes, or 0 if they are not given. */
  int node_gibibytes; /**< The value of --memory, or 0 if it is not given. */
  unsigned given;     /**< The KM_OPTION_ bits of the options that are given. */
  bool help;
  const char **overrides; /**< The values of --set. `job.overrides` points to this array. */
} km_arguments;

typedef km_status km_command_fn(const km_arguments *arguments, km_error *err);
km_command_fn km_command_plan, km_command_status, km_command_progress, km_command_patterns,
    km_command_graph;

/** Performs `kuramem run`, and returns the exit status. Many ranks run it, so it reports the status
 *  of parsing the arguments itself, and prints an error only once. */
int km_command_run(const km_arguments *arguments, km_status status, km_error *err);

typedef struct {
  const char *name;
  const char *operands; /**< The operands as help shows them: "" for none, and "..." for several. */
  const char *summary;
  km_command_fn *act; /**< It is NULL for `run`, which km_command_run performs. */
  unsigned options;   /**< The KM_OPTION_ bits of the options that the command accepts. */
  bool may_repeat;    /**< True if `act` may be retried, since its failures have no side effects. */
  bool is_internal; /**< Only the Python package calls it, so the list of commands leaves it out. */
} km_command;

/** Parses a command line that starts with the command's name, performs the command, and reports any
 *  failure. Returns the exit status. */
int km_command_perform(const km_command *command, int argc, char **argv);

/** Prints a failure's message unless `silent`, and returns the exit status. */
int km_command_conclude(km_status status, const km_error *err, bool silent);

void km_command_print_help(const km_command *command);

#endif
