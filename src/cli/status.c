#include "results/status.h"
#include "base/units.h"
#include "cli/command.h"
#include "cli/console.h"

#include <stdio.h>

static const char *state_of(const km_results_status *file) {
  if (file->tasks_done == file->tasks) return "finished";
  return file->running ? "running" : "stopped";
}

static void print_json(const km_results_status *file) {
  fputs("{\"name\": ", stdout);
  km_json_print_text(file->name);
  printf(", \"state\": \"%s\", \"tasks\": %zu, \"tasks_done\": %zu, \"trials\": %zu, "
         "\"trials_done\": %zu, \"shard\": %zu, \"shard_count\": %zu, \"core_seconds\": %.6g}\n",
         state_of(file), file->tasks, file->tasks_done, file->trials, file->trials_done,
         file->shard, file->shard_count, file->seconds);
}

static void print_text(const km_results_status *file) {
  printf("study      %s", file->name);
  if (file->shard_count > 1) printf(", shard %zu/%zu", file->shard, file->shard_count);
  printf("\nstate      %s\n", state_of(file));
  printf("tasks      %zu of %zu\n", file->tasks_done, file->tasks);
  printf("trials     %zu of %zu\n", file->trials_done, file->trials);
  printf("core time  %s\n", km_duration_text(file->seconds).text);
}

km_status km_command_status(const km_arguments *arguments, km_error *err) {
  km_results_status file;
  const km_status status = km_results_status_read(arguments->operands[0], &file, err);
  if (status == KM_OK) (arguments->given & KM_OPTION_JSON ? print_json : print_text)(&file);
  return status;
}
