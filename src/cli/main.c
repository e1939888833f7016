#include "base/allocation.h"
#include "base/file_system.h"
#include "cli/command.h"
#include "results/export.h"
#include "results/extract/extract.h"
#include "results/format/reference.h"
#include "results/resume/merge.h"
#include "results/version.h"
#include "study/emit/emit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static km_status export_csv(const km_arguments *arguments, km_error *err) {
  const char *path = arguments->operands[0];
  km_refresh_name(path);
  if (arguments->given & (KM_OPTION_POINTS | KM_OPTION_SHORT))
    return km_results_export_points(path, arguments->given & KM_OPTION_SHORT, stdout, err);
  return km_results_export(path, stdout, err);
}

static km_status extract(const km_arguments *arguments, km_error *err) {
  const char *path = arguments->operands[0];
  km_refresh_name(path);
  return km_results_extract(path, arguments->operands[1], stdout, &arguments->job.log, err);
}

static km_status merge(const km_arguments *arguments, km_error *err) {
  const km_job_options *job = &arguments->job;
  if (!job->output) return km_fail(err, KM_ERR_INPUT, "usage: kuramem merge -o OUT.h5 PART.h5...");
  return km_results_merge(job->output, arguments->operands, arguments->operand_count,
                          job->overwrite, job->accept_changed_code, &job->log, err);
}

static km_status print_keys(const km_arguments *arguments, km_error *err) {
  (void)err;
  (arguments->given & KM_OPTION_MARKDOWN ? km_study_write_reference : km_study_write_help)(stdout);
  return KM_OK;
}

static km_status print_schema(const km_arguments *arguments, km_error *err) {
  (void)arguments, (void)err;
  km_study_write_schema(stdout);
  return KM_OK;
}

static km_status print_outputs(const km_arguments *arguments, km_error *err) {
  (void)arguments, (void)err;
  km_outputs_write_reference(stdout);
  return KM_OK;
}

static const km_command commands[] = {
    {"run", "STUDY.yaml", "Run a study, or finish it: on this computer, or under mpirun or srun.",
     .options = KM_OPTIONS_OF_RUN},
    {"plan", "STUDY.yaml", "Check a study, and estimate its time, memory and file size.",
     km_command_plan,
     .options = KM_OPTION_SET | KM_OPTION_SHARD | KM_OPTION_RANKS | KM_OPTION_NODES |
                KM_OPTION_MEMORY | KM_OPTION_JSON},
    {"status", "OUT.h5", "Show how far a result file has come, also while a job writes it.",
     km_command_status, KM_OPTION_JSON, .may_repeat = true},
    {"export", "OUT.h5", "Print the finished tasks, or their means over seeds, as CSV.", export_csv,
     .options = KM_OPTION_POINTS | KM_OPTION_SHORT},
    {"extract", "OUT.h5 FOLDER", "Write a result file's study and code, ready to run again.",
     .act = extract},
    {"merge", "-o OUT.h5 PART.h5...", "Join the shards of a study.", merge,
     .options = KM_OPTION_OUTPUT | KM_OPTION_OVERWRITE | KM_OPTION_ACCEPT_CHANGED_CODE},
    {"progress", "STUDY.yaml",
     "For scripts: print a run's state, finished tasks and trials, and file.", km_command_progress,
     KM_OPTIONS_OF_RUN, .may_repeat = true},
    {"patterns", "FILE",
     "Print the phases of a pattern file or a folder of images, as NumPy's .npy.",
     km_command_patterns, .options = KM_OPTION_SET},
    {"keys", "", "List the keys of study files.", print_keys, .options = KM_OPTION_MARKDOWN},
    {"schema", "", "Print the JSON Schema of study files, for editors.", .act = print_schema},
    {"outputs", "", "List the results that a file holds, as a table.", .act = print_outputs},
    {"graph", "N", "Print the links of the graph file that --set graph.path names, in binary.",
     km_command_graph, KM_OPTION_SET, .is_internal = true}};

static void print_usage(FILE *out) {
  fputs("Usage: kuramem COMMAND [ARGUMENT]...\n\n"
        "Parallel experiments on associative memories of Kuramoto oscillators.\n\nCommands:\n",
        out);
  for (size_t k = 0; k < KM_COUNT(commands); k++)
    if (!commands[k].is_internal)
      fprintf(out, "  %-9s %s\n", commands[k].name, commands[k].summary);
  fputs("\n'kuramem COMMAND --help' lists a command's options, and kuramem-plot draws figures.\n"
        "Exit status: 0 finished, 1 failed, 2 bad input, 75 stopped early (run it again).\n",
        out);
}

static const km_command *find_command(const char *name) {
  for (size_t k = 0; k < KM_COUNT(commands); k++)
    if (strcmp(name, commands[k].name) == 0) return &commands[k];
  return NULL;
}

int main(int argc, char **argv) {
  const char *word = argc > 1 ? argv[1] : "";
  const km_command *command = find_command(word);
  if (command) return km_command_perform(command, argc - 1, argv + 1);
  if (strcmp(word, "--version") == 0) {
    printf("kuramem %s (%s)\n", km_version(), km_commit());
    return EXIT_SUCCESS;
  }
  if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
    command = argc > 2 ? find_command(argv[2]) : NULL;
    if (command)
      km_command_print_help(command);
    else
      print_usage(stdout);
    return EXIT_SUCCESS;
  }
  if (strcmp(word, "plot") == 0) {
    fputs("kuramem: error: figures are drawn by another command. Write: kuramem-plot", stderr);
    for (int k = 2; k < argc; k++) fprintf(stderr, " %s", argv[k]);
    fputs(argc > 2 ? "\n" : " OUT.h5\n", stderr);
    return KM_EXIT_BAD_INPUT;
  }
  if (*word) fprintf(stderr, "kuramem: error: unknown command '%s'\n\n", word);
  print_usage(stderr);
  return KM_EXIT_BAD_INPUT;
}
