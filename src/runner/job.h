/** One run of a study: what all parts of the runner share on a rank. */
#ifndef KM_RUNNER_JOB_H
#define KM_RUNNER_JOB_H

#include "results/lock.h"
#include "results/points.h"
#include "results/resume/prepare.h"
#include "results/writer.h"
#include "runner/dispatch/warnings.h"
#include "runner/schedule/queue.h"
#include "runner/survey.h"

#include <limits.h>
#include <pthread.h>

typedef struct {
  size_t tasks, tasks_done, trials, trials_done;
  double share_done;   /**< By expected cost, from 0 to 1. */
  double seconds_left; /**< NaN until there is something to go by. */
} km_run_progress;

/** The strings are read on rank 0 only. The callbacks may come from a second thread, but never two
 *  at once; `log` and `progress` come on rank 0 only. */
typedef struct {
  const char *study_path;
  const char *output; /**< NULL for results/NAME.h5. */
  const char *const *overrides;
  size_t override_count;
  size_t shard, shard_count; /**< 0 of 1 for the whole study. */
  bool sharded;              /**< Names the default output for its shard, even if that is 0 of 1. */
  bool overwrite;
  bool accept_changed_code; /**< The user vouches that changed functions give the same results. */
  const char *requeued_job; /**< `overwrite` spares a file that this SLURM job has worked on. */
  km_log log;
  void (*progress)(void *context, const km_run_progress *progress);
  bool (*should_stop)(void *context); /**< True on any rank stops them all. */
  /** May be NULL. If one rank's file system fails while parallel HDF5 opens or closes the file, the
   *  others wait in it for ever. So the process is asked to end as after KM_ERR_TRANSIENT, with
   * this message, unless the next call comes within `seconds`. */
  void (*set_alarm)(double seconds, const char *message);
  void *context;
} km_job_options;

typedef struct {
  km_job_options options;
  km_team team; /**< All ranks, node by node. */
  km_survey survey;
  km_study *study;
  km_task_groups work;
  km_schedule schedule;
  char output[PATH_MAX];
  km_lock *file_lock; /**< On rank 0, as are the next four. */
  km_prior_work prior;
  km_tally *tallies; /**< For each rank. */
  km_warnings warnings;
  km_point_state *points; /**< Of a sampled study, after a round. */
  km_writer *writer;
  int thread_level; /**< MPI's. */
  /** Held for every use of rank 0's dispatcher, whose thread calls MPI and the callbacks. */
  pthread_mutex_t mutex;
} km_job;

/** Collective. Reads and checks the study and makes the result file ready. Every rank gets the same
 *  status and message. Close the job even after a failure. */
km_status km_job_open(MPI_Comm comm, const km_job_options *options, km_job *job, km_error *err);

/** Collective. After a finished round of a sampled study, makes ready for the next, if any. */
km_status km_job_next_round(km_job *job, bool *has_round, km_error *err);

/** Collective. */
void km_job_close(km_job *job);

/** Around a worker's calls to the writer, which may use MPI. They keep the dispatcher's
 * thread waiting only where MPI does not allow both at once. */
void km_job_begin_io(km_job *job);
void km_job_end_io(km_job *job);

/** Reads a study as a job would, measuring its fonts and files and loading its functions. Local.
 * Destroy the study even after a failure. */
km_status km_job_read_study(const km_job_options *options, const char *defaults, km_study **study,
                            km_error *err);

/** The same, under the defaults of the file that the job would go on with. Also finds that file's
 *  name, and whether the job would replace it instead. */
km_status km_job_locate(const km_job_options *options, km_study **study, char output[PATH_MAX],
                        bool *afresh, km_error *err);

#endif
