#include "runner/run.h"
#include "base/allocation.h"
#include "base/clock.h"
#include "base/text.h"
#include "base/units.h"
#include "cli/command.h"
#include "cli/console.h"
#include "cli/launcher.h"
#include "cli/slurm.h"
#include "cli/stop.h"
#include "results/status.h"

#include <math.h>
#include <stdlib.h>

/* Returns advice on resuming. Repeating --overwrite would throw the finished work away. */
static const char *how_to_go_on(const km_job_options *options) {
  return options->overwrite ? "Run the same command without --overwrite to go on"
                            : "Run the same command again to go on";
}

static void announce(const km_job *job) {
  const size_t rows = job->work.selection.row_count, trials = job->work.trial_start[rows];
  const size_t networks = job->work.group_count, ranks = (size_t)job->team.size;
  size_t finished = 0;
  for (size_t row = 0; row < rows; row++) finished += job->prior.finished_trials[row];
  km_note(&job->options.log, "%s: %zu task%s on %zu network%s, %zu trial%s, %zu rank%s",
          job->study->name, rows, km_plural(rows), networks, km_plural(networks), trials,
          km_plural(trials), ranks, km_plural(ranks));
  if (job->study->has_rounds)
    km_note(&job->options.log, "that is one round; more follow until each point has its %s",
            km_study_bisects(job->study, NULL) ? "edge" : "error");
  if (finished > 0)
    km_note(&job->options.log, "resuming: %s holds %zu of the trials", job->output, finished);
  if (job->prior.has_regrouped)
    km_warn(&job->options.log, "another count of trials or targets makes other batches for your "
                               "functions. The results stay valid, but "
                               "a fresh run of this study would give others. To have those, start "
                               "afresh with --overwrite");
}

static void note_seeds(const km_job *job) {
  size_t seeds = 0, most = 0;
  for (size_t k = 0; k < job->point_count; k++) {
    seeds += job->points[k].seeds;
    most = km_max(most, job->points[k].seeds);
  }
  km_note(&job->options.log, "%zu point%s took %zu seed%s in all, and up to %zu each",
          job->point_count, km_plural(job->point_count), seeds, km_plural(seeds), most);
}

static void show_results(const km_job *job, const km_console *console) {
  km_error err;
  if (km_overview_print(stderr, job->output, job->study, &err) != KM_OK)
    km_warn(&job->options.log, "%s", err.message);
  if (job->study->has_rounds) note_seeds(job);
  km_job_note_transients(job);
  km_note(&job->options.log, "finished in %s: %s", km_duration_text(km_now() - console->began).text,
          job->output);
}

static void report(const km_job *job, km_console *console, km_status status) {
  km_console_clear(console);
  if (status == KM_OK && !console->quiet) show_results(job, console);
  km_results_status file;
  km_error unused;
  if (status == KM_STOPPED && !job->study)
    fprintf(stderr, "kuramem: stopped %s, while loading the study's functions.\n",
            km_stop_reason());
  else if (status == KM_STOPPED && km_results_status_read(job->output, &file, &unused) == KM_OK)
    fprintf(stderr, "kuramem: stopped %s, with %zu of %zu trials in %s. %s.\n", km_stop_reason(),
            file.trials_done, file.trials, job->output, how_to_go_on(&job->options));
}

/* Rank 0 gives up first, so that its last message is printed before the launcher ends the rest. */
static void start_watchdog(const km_arguments *arguments, int rank, double began) {
  int ranks;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  static char last_message[200];
  double allowed = arguments->max_seconds - (km_now() - began);
  if (rank == 0) {
    if (km_env_number("KURAMEM_STOP_ON_INPUT")) km_stop_follow_input();
    allowed = fmin(allowed, km_slurm_seconds_allowed());
    snprintf(last_message, sizeof last_message,
             "\nkuramem: stopped, abandoning the work under way; finished trials are kept. %s.\n",
             how_to_go_on(&arguments->job));
  }
  MPI_Bcast(&allowed, 1, MPI_DOUBLE, 0, MPI_COMM_WORLD);
  km_stop_watch(km_now() + allowed, km_stop_grace(ranks) + (rank > 0), last_message);
}

static km_status run_job(const km_arguments *arguments, int rank, double began, km_error *err) {
  km_console console = km_console_create(arguments->given & KM_OPTION_QUIET);
  km_job_options options = arguments->job;
  options.log = (km_log){km_console_note, &console};
  options.progress = km_console_progress;
  options.should_stop = km_stop_is_due;
  options.set_alarm = km_stop_set_alarm;
  options.context = &console;
  options.requeued_job = km_slurm_is_requeued() ? km_slurm_job() : NULL;
  start_watchdog(arguments, rank, began);

  km_job job;
  km_status status = km_job_open(MPI_COMM_WORLD, &options, &job, err);
  if (status == KM_OK && rank == 0) announce(&job);
  if (status == KM_OK) status = km_job_run(&job, err);
  km_stop_end_watch();
  if (rank == 0) report(&job, &console, status);
  km_job_close(&job);
  return status;
}

static km_status check_rank_count(const km_arguments *arguments, int ranks, km_error *err) {
  if (arguments->ranks == 0 || arguments->ranks == ranks) return KM_OK;
  if (km_is_own_rank())
    return km_fail(err, KM_ERR_INPUT,
                   "--ranks: the mpirun that was found belongs to another MPI. Start the run with "
                   "the mpirun of the one that kuramem is linked with");
  return km_fail(err, KM_ERR_INPUT,
                 "--ranks is %d, but a launcher such as mpirun or srun has started %d. Leave out "
                 "one of the two",
                 arguments->ranks, ranks);
}

int km_command_run(const km_arguments *arguments, km_status status, km_error *err) {
  const double began = km_now();
  km_stop_catch_signals();
  const km_launcher launcher = km_launcher_detect();
  if (status == KM_OK && arguments->ranks > 1 && launcher.copies == 1 && !launcher.connects &&
      !km_is_own_rank()) {
    int code = 0;
    status = km_own_ranks_run(arguments->ranks, arguments->words, &code, err);
    return status == KM_OK ? code : km_command_conclude(status, err, false);
  }
  km_error startup;
  const km_status started = km_start_mpi(&launcher, &startup);
  if (started != KM_OK) {
    status = started;
    *err = startup;
  }
  int rank, ranks;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  bool silent = rank > 0;
  if (status == KM_OK && !arguments->job.sharded) {
    status = km_launcher_check(&launcher, ranks, err);
    silent |= status != KM_OK && !launcher.reports;
  }
  if (status == KM_OK) status = check_rank_count(arguments, ranks, err);
  if (status == KM_OK) status = run_job(arguments, rank, began, err);
  const int code = km_command_conclude(status, err, silent);
  MPI_Finalize();
  return code;
}
