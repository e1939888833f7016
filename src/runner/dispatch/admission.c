#include "runner/dispatch/admission.h"

#include "results/format/fingerprints.h"

/* Reads the network's fingerprint from the file if it has finished trials there. Without any, it
 * may change freely, as it does while a user debugs the function. */
static km_status read_stored(const km_job *job, size_t group, km_known_network *known,
                             km_error *err) {
  *known = (km_known_network){km_fingerprint_unknown(), KM_FROM_FILE};
  const km_task_group *tasks = &job->work.groups[group];
  const size_t network = km_group_task(&job->work, group)->network;
  for (const size_t *row = tasks->rows; row < tasks->rows + tasks->row_count; row++)
    if (job->prior.finished_trials[*row] > 0)
      return km_read_fingerprint(km_writer_columns(job->writer), network, &known->fingerprint, err);
  return KM_OK;
}

static km_status refuse(const km_job *job, const km_known_network *known, const km_task *task,
                        const char *function, km_error *err) {
  if (known->origin == KM_FROM_THIS_RUN)
    return km_fail(err, KM_ERR_NUMERIC,
                   "%s: %s returned different values on two ranks, so its arguments do not decide "
                   "its result. Draw only from its argument rng, change no global variable or "
                   "data file, and then start afresh with --overwrite",
                   km_name_network(task).text, function);
  return km_fail(err, KM_ERR_NUMERIC,
                 "%s: %s returns other values than it did for the finished trials in %s. A data "
                 "file, a library or a global variable may have changed, or it draws from another "
                 "generator than its argument rng. Undo that, write to another file with -o, or "
                 "start afresh with --overwrite. To mix the two networks, go on with "
                 "--accept-changed-code",
                 km_name_network(task).text, function, job->output);
}

km_status km_admit_network(km_job *job, km_known_network *known, const km_built_network *built,
                           km_error *err) {
  const km_task *task = km_group_task(&job->work, built->group);
  const km_fingerprint *found = &built->outcome.fingerprint;
  for (km_role role = 0; role < KM_ROLES; role++)
    km_warn_about_function(&job->warnings, built->outcome.warnings[role].text);

  const km_status status =
      known->origin == KM_UNSEEN ? read_stored(job, built->group, known, err) : KM_OK;
  if (status != KM_OK) return status;
  const km_role changed = km_fingerprint_difference(&known->fingerprint, found);
  if (changed == KM_ROLES && km_fingerprint_is_known(&known->fingerprint)) return KM_OK;
  if (changed != KM_ROLES) {
    const km_phrase functions = km_task_fingerprinted(task, changed);
    if (!job->options.accept_changed_code) return refuse(job, known, task, functions.text, err);
    const km_phrase warning = km_phrase_of(
        "%s returns other values than before, so the file now mixes the trials of different "
        "networks. To have one network for each task, start afresh with --overwrite",
        functions.text);
    km_warn_about_function(&job->warnings, warning.text);
  }
  *known = (km_known_network){*found, KM_FROM_THIS_RUN};
  return km_write_fingerprint(km_writer_columns(job->writer), task->network, found, err);
}
