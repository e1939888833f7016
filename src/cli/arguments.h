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
  km_job_options job; /**< Its `study_path` is the first operand. */
  char *const *words; /**< The command's name and all its arguments, up to a NULL. */
  const char *const *operands;
  size_t operand_count;
  double max_seconds; /**< Infinite if not given. */
  int ranks, nodes;   /**< 0 if not given. */
  int node_gibibytes; /**< Likewise. */
  bool help, quiet, json, markdown, points;
  const char **overrides;
} km_arguments;

typedef struct {
  const char *name, *summary;
  const char *operands; /**< As help shows them: none, one, or with "..." one or more. */
  unsigned options;     /**< KM_OPTION_ bits. */
  km_status (*act)(const km_arguments *arguments, km_error *err);
  bool may_repeat; /**< If `act` fails, it has printed and changed nothing. */
  /** In place of `act`, for a command that many ranks run: it reports `parsed` itself, so that a
   *  mistake is printed once. Returns the exit status. */
  int (*launch)(const km_arguments *arguments, km_status parsed, km_error *err);
  bool is_internal; /**< Only the Python package calls it, so the list of commands leaves it out. */
} km_command;

/** `argv[0]` is the command's name. Destroy the result even after a failure. */
km_status km_arguments_parse(const km_command *command, int argc, char **argv,
                             km_arguments *arguments, km_error *err);
void km_arguments_destroy(km_arguments *arguments);

void km_arguments_print_help(const km_command *command);

#endif
