#include "cli/command.h"

#include "base/allocation.h"
#include "base/file_system.h"
#include "base/text.h"
#include "cli/console.h"
#include "cli/duration.h"
#include "cli/launcher.h"

#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The options are listed in the order of their KM_OPTION_ bits. */
static const struct {
  const char *name;
  char letter;
  const char *value, *help;
} options[] = {
    {"output", 'o', "OUT.h5", "the result file (for run, results/NAME.h5 by default)"},
    {"set", 0, "KEY=VALUE", "override a key of the study, such as 'sigma=[0.5, 1]'"},
    {"max-time", 0, "TIME", "stop after 90s, 30m, 2h, HH:MM:SS or D-HH:MM:SS"},
    {"shard", 0, "I/N", "take part I of N of the study, counting from 0"},
    {"overwrite", 0, NULL, "replace an existing result file"},
    {"quiet", 'q', NULL, "print only warnings and errors"},
    {"ranks", 0, "R", "this many ranks (default: for half an hour, at 80% efficiency)"},
    {"nodes", 0, "K", "on this many nodes (default: one for every 64 ranks)"},
    {"json", 0, NULL, "print JSON"},
    {"markdown", 0, NULL, "print a Markdown table"},
    {"memory", 0, "GIB", "of a node (default: this one's, or 2 GiB a rank if more)"},
    {"accept-changed-code", 0, NULL, "go on although the code of a function has changed"},
    {"points", 0, NULL, "a row for each point, with means and errors over seeds"},
    {"ranks", 0, "R", "start R ranks on this computer, with no need for mpirun"},
    {"short", 0, NULL, "--points with only the keys that vary, R and its error"},
};

enum { FIRST_CODE = 256, OPTION_COUNT = KM_COUNT(options) };

/* Parses and skips a whole number. Returns SIZE_MAX if there is none, or it is over INT_MAX. */
static size_t take_count(const char **text) {
  if (!km_is_digit(**text)) return SIZE_MAX;
  char *end;
  const unsigned long long count = strtoull(*text, &end, 10);
  *text = end;
  return count <= INT_MAX ? (size_t)count : SIZE_MAX;
}

static km_status parse_shard(const char *text, km_job_options *job, km_error *err) {
  const char *rest = text;
  job->sharded = true;
  job->shard = take_count(&rest);
  job->shard_count = SIZE_MAX;
  if (*rest == '/') {
    rest++;
    job->shard_count = take_count(&rest);
  }
  if (!*rest && job->shard_count != SIZE_MAX && job->shard < job->shard_count) return KM_OK;
  return km_fail(err, KM_ERR_INPUT, "--shard: expected I/N with I from 0 to N - 1, got '%s'", text);
}

static km_status parse_positive(const char *name, const char *text, int *value, km_error *err) {
  const char *rest = text;
  const size_t count = take_count(&rest);
  if (*rest || count == 0 || count == SIZE_MAX)
    return km_fail(err, KM_ERR_INPUT, "--%s: expected a whole number from 1, got '%s'", name, text);
  *value = (int)count;
  return KM_OK;
}

static km_status apply(size_t option, const char *value, km_arguments *to, km_error *err) {
  to->given |= 1U << option;
  switch (1U << option) {
  case KM_OPTION_OUTPUT: to->job.output = value; break;
  case KM_OPTION_SET: to->overrides[to->job.override_count++] = value; break;
  case KM_OPTION_MAX_TIME:
    if (km_duration_parse(value, &to->max_seconds)) break;
    return km_fail(err, KM_ERR_INPUT,
                   "--max-time: expected 90s, 30m, 2h, HH:MM:SS or D-HH:MM:SS, got '%s'", value);
  case KM_OPTION_SHARD: return parse_shard(value, &to->job, err);
  case KM_OPTION_OVERWRITE: to->job.overwrite = true; break;
  case KM_OPTION_ACCEPT_CHANGED_CODE: to->job.accept_changed_code = true; break;
  case KM_OPTION_OWN_RANKS:
  case KM_OPTION_RANKS: return parse_positive("ranks", value, &to->ranks, err);
  case KM_OPTION_NODES: return parse_positive("nodes", value, &to->nodes, err);
  case KM_OPTION_MEMORY: return parse_positive("memory", value, &to->node_gibibytes, err);
  default: break;
  }
  return KM_OK;
}

static void describe_for_getopt(unsigned accepted, struct option *words, char *letters) {
  *words++ = (struct option){"help", no_argument, NULL, 'h'};
  letters = stpcpy(letters, ":h");
  for (int k = 0; k < OPTION_COUNT; k++) {
    if (!(accepted >> k & 1)) continue;
    *words++ = (struct option){options[k].name, options[k].value != NULL, NULL, FIRST_CODE + k};
    if (options[k].letter) *letters++ = options[k].letter;
    if (options[k].letter && options[k].value) *letters++ = ':';
  }
}

static km_status take_options(const km_command *command, int argc, char **argv, km_arguments *to,
                              km_error *err) {
  struct option words[OPTION_COUNT + 2] = {0};
  char letters[2 * OPTION_COUNT + 3] = {0};
  describe_for_getopt(command->options, words, letters);
  km_status status = KM_OK;
  for (int code; status == KM_OK && (code = getopt_long(argc, argv, letters, words, NULL)) != -1;) {
    size_t k = 0;
    while (k < OPTION_COUNT && code != FIRST_CODE + (int)k && code != options[k].letter) k++;
    if (k < OPTION_COUNT)
      status = apply(k, optarg, to, err);
    else if (code == 'h')
      to->help = true;
    else if (code == ':')
      status = km_fail(err, KM_ERR_INPUT, "%s needs a value", argv[optind - 1]);
    else if (optopt > 0 && optopt < FIRST_CODE)
      status = km_fail(err, KM_ERR_INPUT, "unknown option '-%c'; see 'kuramem %s --help'", optopt,
                       command->name);
    else
      status = km_fail(err, KM_ERR_INPUT, "unknown option '%s'; see 'kuramem %s --help'",
                       argv[optind - 1], command->name);
  }
  return status;
}

/* The caller frees `arguments->overrides`, even after a failure. */
static km_status parse(const km_command *command, int argc, char **argv, km_arguments *arguments,
                       km_error *err) {
  const char **overrides = km_allocate((size_t)argc, sizeof *overrides, err);
  *arguments = (km_arguments){
      .job = {.overrides = overrides, .shard_count = 1, .log = {km_print_note, NULL}},
      .words = argv,
      .max_seconds = INFINITY,
      .overrides = overrides};
  if (!overrides) return KM_ERR_MEMORY;
  const km_status status = take_options(command, argc, argv, arguments, err);
  if (status != KM_OK || arguments->help) return status;
  arguments->operands = (const char *const *)argv + optind;
  arguments->operand_count = (size_t)(argc - optind);
  arguments->job.study_path = argv[optind];
  const bool takes_many = strstr(command->operands, "...");
  const size_t needed = !*command->operands                             ? 0
                        : takes_many || !strchr(command->operands, ' ') ? 1
                                                                        : 2;
  if (arguments->operand_count < needed)
    return km_fail(err, KM_ERR_INPUT, "usage: kuramem %s %s", command->name, command->operands);
  if (arguments->operand_count > needed && !takes_many)
    return km_fail(err, KM_ERR_INPUT, "unexpected argument '%s'; see 'kuramem %s --help'",
                   arguments->operands[needed], command->name);
  return KM_OK;
}

void km_command_print_help(const km_command *command) {
  printf("Usage: kuramem %s%s%s%s\n\n%s\n%s", command->name, *command->operands ? " " : "",
         command->operands, command->options ? " [OPTION]..." : "", command->summary,
         command->options ? "\nOptions:\n" : "");
  for (size_t k = 0; k < OPTION_COUNT; k++) {
    if (!(command->options >> k & 1)) continue;
    char letter[] = {'-', options[k].letter, ',', '\0'}, word[32];
    snprintf(word, sizeof word, "--%s %s", options[k].name,
             options[k].value ? options[k].value : "");
    printf("  %3s %-22s %s\n", options[k].letter ? letter : "", word, options[k].help);
  }
}

int km_command_conclude(km_status status, const km_error *err, bool silent) {
  if (status == KM_OK) return EXIT_SUCCESS;
  if (status == KM_STOPPED) return KM_EXIT_STOPPED;
  const bool may_pass = status == KM_ERR_TRANSIENT;
  if (!silent)
    fprintf(stderr, "kuramem: error: %s%s\n", err->message,
            may_pass ? ". This may be a passing fault of the file system" : "");
  const long long requested = km_env_number("KURAMEM_TRANSIENT_STATUS");
  if (may_pass && requested > 0 && requested < 256) return (int)requested;
  return status == KM_ERR_INPUT ? KM_EXIT_BAD_INPUT : KM_EXIT_FAILED;
}

/* A job on another node may replace a result file while this command reads it. */
static km_status act_with_retries(const km_command *command, const km_arguments *arguments,
                                  km_error *err) {
  enum { MOST_RETRIES = 8 };
  km_status status = command->act(arguments, err);
  for (int retry = 0; status == KM_ERR_TRANSIENT && command->may_repeat && retry < MOST_RETRIES &&
                      km_pause_before_retry(retry);
       retry++)
    status = command->act(arguments, err);
  return status;
}

static int act(const km_command *command, const km_arguments *arguments, km_status status,
               km_error *err) {
  if (status == KM_OK && arguments->help)
    km_command_print_help(command);
  else if (status == KM_OK)
    status = act_with_retries(command, arguments, err);
  if (status == KM_STOPPED) fprintf(stderr, "kuramem: stopped: %s\n", err->message);
  if (status == KM_OK && (fflush(stdout) != 0 || ferror(stdout)))
    status = km_fail(err, KM_ERR_IO, "cannot write the output: %s", strerror(errno));
  return km_command_conclude(status, err, false);
}

int km_command_perform(const km_command *command, int argc, char **argv) {
  km_error err;
  km_arguments arguments;
  const km_status parsed = parse(command, argc, argv, &arguments, &err);
  const int code = command->act || arguments.help ? act(command, &arguments, parsed, &err)
                                                  : km_command_run(&arguments, parsed, &err);
  free(arguments.overrides);
  return code;
}
