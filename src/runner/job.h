/** A job is one run of a study. It holds what all parts of the runner share on a rank. */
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
  double share_done;   /**< The finished share of the expected cost, from 0 to 1. */
  double seconds_left; /**< An estimate; NaN until this run has finished a trial. */
} km_run_progress;

/** What the caller asks of a job. The strings are read on rank 0 only. The callbacks may be called
 *  from a second thread, but never two at once, and `log` and `progress` only on rank 0. */
typedef struct {
  const char *study_path;
  const char *output; /**< The result file; NULL for results/NAME.h5. */
  const char *const *overrides;
  size_t override_count;
  size_t shard, shard_count; /**< A whole study is shard 0 of 1. */
  bool sharded;              /**< Puts the shard in the default output's name, even 0 of 1. */
  bool overwrite;
  bool accept_changed_code; /**< The user vouches that changed functions give the same results. */
  const char *requeued_job; /**< `overwrite` spares a file that this SLURM job has worked on. */
  km_log log;
  void (*progress)(void *context, const km_run_progress *progress);
  bool (*should_stop)(void *context); /**< If it returns true on any rank, all ranks stop. */
  /** If not NULL, asks that the process end with `message`, as after KM_ERR_TRANSIENT, unless it is
   *  called again within `seconds`. This guards parallel HDF5's opening and closing of the file, in
   *  which the ranks wait for ever if one's file system fails. */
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
  km_lock *file_lock; /**< Only rank 0 has this member and the next four. */
  km_prior_work prior;
  km_tally *tallies; /**< What each rank has done. */
  km_warnings warnings;
  km_point_state *points; /**< The state of each point, once the last of the rounds is over. */
  size_t point_count;
  km_writer *writer;
  int thread_level; /**< The level of thread support that MPI provides. */
  /** Guards rank 0's dispatcher, whose thread calls MPI and the callbacks. */
  pthread_mutex_t mutex;
} km_job;

/** Collective. Reads and checks the study and makes the result file ready. Every rank gets the same
 *  status and message. Close the job even after a failure. */
km_status km_job_open(MPI_Comm comm, const km_job_options *options, km_job *job, km_error *err);

/** Collective. After a round of a sampled study, prepares the next one if `*has_round` is set. */
km_status km_job_next_round(km_job *job, bool *has_round, km_error *err);

/** Collective. Frees the job and releases the lock on its file. */
void km_job_close(km_job *job);

/** A worker puts these around its calls to the writer, which may use MPI. They block the
 *  dispatcher's thread, but only if MPI does not allow calls from two threads at once. */
void km_job_begin_io(km_job *job);
void km_job_end_io(km_job *job);

/** Reads a study on this rank alone, inspects its fonts and files, and loads its functions.
 *  `defaults` may be NULL for the current ones. Destroy the study even after a failure. */
km_status km_job_read_study(const km_job_options *options, const char *defaults, km_study **study,
                            km_error *err);

/** Reads the study and names its result file. Sets `*afresh` if the job would replace that file.
 *  Otherwise an existing file's defaults and rounds of sampling apply to the study. */
km_status km_job_locate(const km_job_options *options, km_study **study, char output[PATH_MAX],
                        bool *afresh, km_error *err);

#endif
