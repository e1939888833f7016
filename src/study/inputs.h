/** What a study's fonts and files hold. Each is measured once, and joins the study's `extents`. */
#ifndef KM_STUDY_INPUTS_H
#define KM_STUDY_INPUTS_H

#include "study/identity.h"
#include "study/options.h"

typedef struct {
  km_study *study;
  const km_study_options *options;
  km_task *askers; /**< The task that first asked for each extent. */
  size_t asker_capacity, extent_capacity;
  km_task_index images, weights;
} km_inputs;

km_inputs km_inputs_start(km_study *study, const km_study_options *options);
void km_inputs_clear(km_inputs *inputs);

/** These set the task's `extent` and `weight_extent`. `place` is where the file was named. */
km_status km_inputs_find_images(km_inputs *inputs, km_place place, km_task *task, km_error *err);
km_status km_inputs_find_weights(km_inputs *inputs, km_place place, km_task *task, km_error *err);

#endif
