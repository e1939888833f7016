#include "base/allocation.h"
#include "cli/command.h"
#include "results/version.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const km_command *const commands[] = {
    &km_run_command,    &km_plan_command,     &km_status_command,   &km_export_command,
    &km_merge_command,  &km_progress_command, &km_patterns_command, &km_keys_command,
    &km_schema_command, &km_outputs_command,  &km_graph_command};

static void print_usage(FILE *out) {
  fputs("Usage: kuramem COMMAND [ARGUMENT]...\n\n"
        "Parallel experiments on associative memories of Kuramoto oscillators.\n\nCommands:\n",
        out);
  for (size_t k = 0; k < KM_COUNT(commands); k++)
    if (!commands[k]->is_internal)
      fprintf(out, "  %-9s %s\n", commands[k]->name, commands[k]->summary);
  fputs("\n'kuramem COMMAND --help' lists a command's options, and kuramem-plot draws figures.\n"
        "Exit status: 0 finished, 1 failed, 2 bad input, 75 stopped early (run it again).\n",
        out);
}

static const km_command *find_command(const char *name) {
  for (size_t k = 0; k < KM_COUNT(commands); k++)
    if (strcmp(name, commands[k]->name) == 0) return commands[k];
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
      km_arguments_print_help(command);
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
