#include "runner/estimate/plan.h"
#include "base/allocation.h"
#include "base/text.h"
#include "base/units.h"
#include "cli/command.h"
#include "cli/console.h"

#include <libgen.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  km_task_groups work;
  km_plan run;
  int ranks, nodes;
  km_plan_size least, most; /* The sizes with the fewest seeds, and with the most. */
  double bytes_per_task, minutes;
} plan;

static void check_memory(const km_arguments *arguments, const plan *p) {
  const bool is_given = arguments->node_gibibytes > 0;
  const km_ram_limit limit =
      is_given ? (km_ram_limit){p->run.nodes->bytes, "--memory"} : km_node_ram_limit("");
  km_error err;
  if (km_plan_check_ram(&p->work, &p->run, limit, &arguments->job.log, &err) != KM_OK)
    km_warn(&arguments->job.log, "%s%s", is_given ? "" : "on a node like this one, ", err.message);
}

static km_status make_plan(const km_arguments *arguments, km_study *study, plan *p, km_error *err) {
  const km_resources given = {arguments->ranks, arguments->nodes,
                              0x1p30 * arguments->node_gibibytes};
  km_pace pace;
  km_status status = km_plan_take_largest_steps(study, err);
  if (status == KM_OK)
    status = km_task_groups_create(study, arguments->job.shard, arguments->job.shard_count,
                                   &p->work, err);
  if (status == KM_OK) status = km_pace_calibrate(&p->work, &pace, err);
  if (status == KM_OK) status = km_plan_create(&p->work, given, pace, &p->run, err);
  if (status != KM_OK) return status;

  p->ranks = p->run.machine.ranks;
  p->nodes = (int)p->run.machine.node_count;
  p->bytes_per_task =
      km_results_size(&p->work.selection) / (double)km_max(p->work.selection.row_count, 1);
  p->least = km_plan_whole(&p->work, pace, false);
  p->most = km_plan_whole(&p->work, pace, true);
  /* A job that runs out of time requeues itself, but a build must fit into one job. */
  const km_simulation *simulation = &p->run.walltime.simulation;
  const double day = 86400;
  const double seconds = fmax(fmin(2 * p->most.cost_ratio * simulation->wall_seconds, day),
                              3 * simulation->longest_build);
  p->minutes = 5 + ceil(seconds / 60);
  check_memory(arguments, p);
  if (study->functions)
    km_note(&arguments->job.log, "your functions are loaded, but not timed. Add what they take for "
                                 "each network and trial; a rule "
                                 "is taken to return two factors of width P, and a model to take "
                                 "ten times as long as the built-in one");
  return KM_OK;
}

static double file_bytes(const plan *p, km_plan_size size) {
  return p->bytes_per_task * fmax(size.tasks, 1);
}
static double core_seconds(const plan *p, km_plan_size size) {
  return size.cost_ratio * p->run.walltime.core_seconds;
}
static double wall_seconds(const plan *p) {
  return p->least.cost_ratio * p->run.walltime.simulation.wall_seconds;
}
static bool is_sampled(const plan *p) {
  return p->work.selection.study->points->sampling.error > 0;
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

/* Finds study.sbatch, whether this program is installed or is in a checkout's build folder. */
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
  /* The memory estimate assumes an even spread of ranks, which --ntasks-per-node enforces. */
  printf("\nsbatch -N %d -n %d --ntasks-per-node=%zu", p->nodes, p->ranks,
         km_divide_up((size_t)p->ranks, (size_t)p->nodes));
  printf(" -t %.0f:%02.0f:00 --mem=%.0fM", floor(p->minutes / 60), fmod(p->minutes, 60),
         ceil(1.25 * p->run.node_bytes / 0x1p20) + 256);
  print_script();
  print_shell_word(job->study_path);
  for (size_t k = 0; k < job->override_count; k++) {
    print_shell_word("--set");
    print_shell_word(job->overrides[k]);
  }
  if (job->sharded) printf(" --shard %zu/%zu", job->shard, job->shard_count);
  putchar('\n');
}

typedef struct {
  size_t networks, split;
} pool_load;

static pool_load load_of(const plan *p, const km_pool *pool) {
  pool_load load = {0};
  for (size_t group = 0; group < p->work.group_count; group++) {
    const km_placement placement = p->run.schedule.placements[group];
    load.networks += placement.ranks == pool->team_ranks;
    load.split += placement.ranks == pool->team_ranks && placement.parts > 1;
  }
  return load;
}

static void print_teams(const plan *p) {
  const char *heading = "teams";
  for (size_t k = 0; k < p->run.schedule.pool_count; k++) {
    const km_pool *pool = &p->run.schedule.pools[k];
    const pool_load load = load_of(p, pool);
    if (load.networks == 0) continue;
    if (pool->team_ranks > 1)
      printf("%-16s %d of %d ranks", heading, pool->team_count, pool->team_ranks);
    else
      printf("%-16s ranks alone", heading);
    printf(", for %zu network%s", load.networks, km_plural(load.networks));
    if (load.split) printf(" (%zu split)", load.split);
    putchar('\n');
    heading = "";
  }
}

static void print_text(const km_job_options *job, const plan *p) {
  const km_selection *selection = &p->work.selection;
  printf("study            %s\n", selection->study->name);
  printf("tasks            %.0f\n", p->least.tasks);
  printf("networks         %.0f\n", p->least.networks);
  printf("trials           %.0f\n", p->least.trials);
  printf("file size        %s\n", km_bytes_text(file_bytes(p, p->least)).text);
  printf("ranks            %d, on %d node%s\n", p->ranks, p->nodes, km_plural((size_t)p->nodes));
  print_teams(p);
  printf("memory per node  %s\n", km_bytes_text(p->run.node_bytes).text);
  printf("core-hours       %.3g, on cores like this one\n", core_seconds(p, p->least) / 3600);
  printf("estimated time   %s\n", km_duration_text(wall_seconds(p)).text);
  printf("efficiency       %.0f%%, in a simulation of these ranks\n",
         100 * p->run.walltime.efficiency);
  printf("longest build    %s\n", km_duration_text(p->run.walltime.simulation.longest_build).text);
  if (km_study_bisects(selection->study, NULL))
    printf("search           each step is priced in the middle of its range. The teams and the "
           "memory\n"
           "                 are those of one round at the range's costlier end\n");
  if (is_sampled(p))
    printf("sampling         all that is the least. If every point takes max_seeds, the most is\n"
           "                 %.0f tasks, %.0f trials, %.3g core-hours and %s\n",
           p->most.tasks, p->most.trials, core_seconds(p, p->most) / 3600,
           km_bytes_text(file_bytes(p, p->most)).text);
  print_sbatch(job, p);
}

static void print_json(const plan *p) {
  const km_selection *selection = &p->work.selection;
  fputs("{\"name\": ", stdout);
  km_json_print_text(selection->study->name);
  printf(", \"tasks\": %.0f, \"networks\": %.0f, \"trials\": %.0f, \"file_bytes\": %.0f, "
         "\"ranks\": %d, \"nodes\": %d, \"node_bytes\": %.0f, \"core_seconds\": %.4g, "
         "\"wall_seconds\": %.4g, \"longest_build_seconds\": %.4g, \"time_limit_minutes\": %.0f, ",
         p->least.tasks, p->least.networks, p->least.trials, file_bytes(p, p->least), p->ranks,
         p->nodes, p->run.node_bytes, core_seconds(p, p->least), wall_seconds(p),
         p->run.walltime.simulation.longest_build, p->minutes);
  if (is_sampled(p))
    printf("\"most_tasks\": %.0f, \"most_trials\": %.0f, \"most_core_seconds\": %.4g, "
           "\"most_file_bytes\": %.0f, ",
           p->most.tasks, p->most.trials, core_seconds(p, p->most), file_bytes(p, p->most));
  printf("\"efficiency\": %.3f, \"teams\": [", p->run.walltime.efficiency);
  for (size_t k = 0; k < p->run.schedule.pool_count; k++) {
    const km_pool *pool = &p->run.schedule.pools[k];
    const pool_load load = load_of(p, pool);
    printf("%s{\"ranks\": %d, \"count\": %d, \"networks\": %zu, \"split\": %zu}", k ? ", " : "",
           pool->team_ranks, pool->team_count, load.networks, load.split);
  }
  puts("]}");
}

km_status km_command_plan(const km_arguments *arguments, km_error *err) {
  km_study *study;
  plan p = {0};
  km_status status = km_job_read_study(&arguments->job, NULL, &study, err);
  if (status == KM_OK) status = make_plan(arguments, study, &p, err);
  if (status == KM_OK && arguments->given & KM_OPTION_JSON)
    print_json(&p);
  else if (status == KM_OK)
    print_text(&arguments->job, &p);
  km_plan_destroy(&p.run);
  km_task_groups_destroy(&p.work);
  km_study_destroy(study);
  return status;
}
