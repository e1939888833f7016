/** The command line. One table of options drives parsing and help for all commands. */
#ifndef KM_CLI_ARGUMENTS_H
#define KM_CLI_ARGUMENTS_H

#include "runner/job.h"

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
  bool help, quiet, json, markdown, points;
  const char **overrides;
} km_arguments;

typedef struct {
  const char *name, *summary;
  const char *operands; /**< The operands as help shows them: "" for none, and "..." for several. */
  unsigned options;     /**< The KM_OPTION_ bits of the options that the command accepts. */
  km_status (*act)(const km_arguments *arguments, km_error *err);
  bool may_repeat; /**< True if `act` may be retried, since its failures have no side effects. */
  /** Replaces `act` for a command that many ranks run. It reports a parse error, `parsed`, itself,
   *  so that the error is printed once. Returns the exit status. */
  int (*launch)(const km_arguments *arguments, km_status parsed, km_error *err);
  bool is_internal; /**< Only the Python package calls it, so the list of commands leaves it out. */
} km_command;

/** Parses a command line that starts with the command's name. Always destroy the result. */
km_status km_arguments_parse(const km_command *command, int argc, char **argv,
                             km_arguments *arguments, km_error *err);
void km_arguments_destroy(km_arguments *arguments);

void km_arguments_print_help(const km_command *command);

#endif
