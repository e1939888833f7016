#include "base/memory.h"
#include "base/text.h"
#include "base/units.h"
#include "cli/command.h"
#include "cli/json.h"
#include "runner/estimate/memory.h"
#include "runner/estimate/walltime.h"

#include <libgen.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  km_task_groups work;
  int ranks, nodes;
  km_walltime walltime;
  km_memory_estimate memory;
  double file_bytes, minutes;
} plan;

static int default_ranks(const km_arguments *arguments, const km_task_groups *work) {
  double cost = 0;
  for (size_t k = 0; k < work->group_count; k++)
    cost += work->groups[k].build_cost + work->groups[k].trials_cost;
  int ranks = 1;
  while (ranks < 1024 && cost / ranks > 1800) ranks *= 2;
  return ranks > arguments->nodes ? ranks : arguments->nodes;
}

static km_status make_plan(const km_arguments *arguments, const km_study *study, plan *p,
                           km_error *err) {
  const size_t shard = arguments->job.shard, shards = arguments->job.shard_count;
  km_status status = km_task_groups_create(study, shard, shards, 1, &p->work, err);
  if (status != KM_OK) return status;
  p->ranks = arguments->ranks ? arguments->ranks : default_ranks(arguments, &p->work);
  p->nodes = arguments->nodes ? arguments->nodes : (int)km_divide_up((size_t)p->ranks, 64);
  if (p->nodes > p->ranks)
    return km_fail(err, KM_ERR_INPUT, "--nodes: %d is more than the %d ranks", p->nodes, p->ranks);
  km_task_groups_destroy(&p->work);
  status = km_task_groups_create(study, shard, shards, p->ranks, &p->work, err);
  if (status == KM_OK) status = km_walltime_measure(&p->work, p->ranks, &p->walltime, err);
  if (status != KM_OK) return status;

  const int node_ranks = (int)km_divide_up((size_t)p->ranks, (size_t)p->nodes);
  p->memory = km_estimate_memory(&p->work, p->ranks, node_ranks);
  p->file_bytes = km_results_size(&p->work.selection);
  /* A job that runs out of time requeues itself, but a build must fit into one job. */
  const double day = 86400;
  const double seconds =
      fmax(fmin(2 * p->walltime.wall_seconds, day), 3 * p->walltime.longest_build);
  p->minutes = 5 + ceil(seconds / 60);
  if (km_check_memory(&p->work, p->ranks, node_ranks, &arguments->job.log, err) != KM_OK)
    km_warn(&arguments->job.log, "on a node like this one, %s", err->message);
  return KM_OK;
}

static void print_shell_word(const char *word) {
  static const char plain[] =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,:/@";
  const bool quoted = !*word || word[strspn(word, plain)];
  fputs(quoted ? " '" : " ", stdout);
  for (; *word; word++) {
    if (*word == '\'')
      fputs("'\\''", stdout);
    else
      putchar(*word);
  }
  if (quoted) putchar('\'');
}

/* The batch script of an installed program, or of one in a checkout's build folder. */
static bool find_script(char script[PATH_MAX]) {
  static const char *const folders[] = {"../share/kuramem/jobs", "../../jobs"};
  char program[PATH_MAX], guess[PATH_MAX + 64];
  if (!realpath("/proc/self/exe", program)) return false;
  const char *folder = dirname(program);
  for (size_t k = 0; k < KM_COUNT(folders); k++) {
    snprintf(guess, sizeof guess, "%s/%s/study.sbatch", folder, folders[k]);
    if (realpath(guess, script)) return true;
  }
  return false;
}

static void print_script(void) {
  static const char in_checkout[] = "jobs/study.sbatch";
  char script[PATH_MAX], nearby[PATH_MAX];
  const bool elsewhere =
      find_script(script) && !(realpath(in_checkout, nearby) && strcmp(script, nearby) == 0);
  print_shell_word(elsewhere ? script : in_checkout);
}

static void print_sbatch(const km_job_options *job, const plan *p) {
  /* The memory is for an even spread, and SLURM would be free to pack more ranks on a node. */
  printf("\nsbatch -N %d -n %d --ntasks-per-node=%zu", p->nodes, p->ranks,
         km_divide_up((size_t)p->ranks, (size_t)p->nodes));
  printf(" -t %.0f:%02.0f:00 --mem=%.0fM", floor(p->minutes / 60), fmod(p->minutes, 60),
         ceil(1.25 * p->memory.node / 0x1p20) + 256);
  print_script();
  print_shell_word(job->study_path);
  for (size_t k = 0; k < job->override_count; k++) {
    print_shell_word("--set");
    print_shell_word(job->overrides[k]);
  }
  if (job->sharded) printf(" --shard %zu/%zu", job->shard, job->shard_count);
  putchar('\n');
}

static void print_text(const km_job_options *job, const plan *p) {
  const km_selection *selection = &p->work.selection;
  size_t distributed = 0;
  for (size_t k = 0; k < p->work.group_count; k++)
    distributed += p->work.groups[k].builder == KM_BUILDER_DISTRIBUTED;
  printf("study            %s\n", selection->study->name);
  printf("tasks            %zu\n", selection->row_count);
  printf("networks         %zu", p->work.group_count);
  if (distributed) printf(", %zu of them built by all ranks together", distributed);
  printf("\ntrials           %zu\n", p->work.trial_start[selection->row_count]);
  printf("file size        %s\n", km_bytes_text(p->file_bytes).text);
  printf("ranks            %d, on %d node%s\n", p->ranks, p->nodes, km_plural((size_t)p->nodes));
  printf("memory per node  %s\n", km_bytes_text(p->memory.node).text);
  printf("core-hours       %.3g, on cores like this one\n", p->walltime.core_seconds / 3600);
  printf("estimated time   %s\n", km_duration_text(p->walltime.wall_seconds).text);
  printf("longest build    %s\n", km_duration_text(p->walltime.longest_build).text);
  print_sbatch(job, p);
}

static void print_json(const plan *p) {
  const km_selection *selection = &p->work.selection;
  fputs("{\"name\": ", stdout);
  km_json_print_text(selection->study->name);
  printf(", \"tasks\": %zu, \"networks\": %zu, \"trials\": %zu, \"file_bytes\": %.0f, "
         "\"ranks\": %d, \"nodes\": %d, \"node_bytes\": %.0f, \"core_seconds\": %.4g, "
         "\"wall_seconds\": %.4g, \"longest_build_seconds\": %.4g, \"time_limit_minutes\": %.0f}\n",
         selection->row_count, p->work.group_count, p->work.trial_start[selection->row_count],
         p->file_bytes, p->ranks, p->nodes, p->memory.node, p->walltime.core_seconds,
         p->walltime.wall_seconds, p->walltime.longest_build, p->minutes);
}

static km_status act(const km_arguments *arguments, km_error *err) {
  km_study *study;
  plan p = {0};
  km_status status = km_job_read_study(&arguments->job, NULL, &study, err);
  if (status == KM_OK) status = make_plan(arguments, study, &p, err);
  if (status == KM_OK && arguments->json)
    print_json(&p);
  else if (status == KM_OK)
    print_text(&arguments->job, &p);
  km_task_groups_destroy(&p.work);
  km_study_destroy(study);
  return status;
}

const km_command km_plan_command = {
    .name = "plan",
    .operands = "STUDY.yaml",
    .summary = "Check a study, and estimate its time, memory and file size.",
    .least_operands = 1,
    .most_operands = 1,
    .options = KM_OPTION_SET | KM_OPTION_SHARD | KM_OPTION_RANKS | KM_OPTION_NODES | KM_OPTION_JSON,
    .act = act};
