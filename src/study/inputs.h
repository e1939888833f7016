/** What a study's fonts, files and functions hold. Each is looked at once, and joins the study. */
#ifndef KM_STUDY_INPUTS_H
#define KM_STUDY_INPUTS_H

#include "study/identity.h"
#include "study/options.h"

typedef struct {
  km_study *study;
  const km_study_options *options;
  km_task *askers; /**< The task that first asked for each extent. */
  size_t asker_capacity, extent_capacity;
  km_task_index images, weights, graphs, pictures;
} km_inputs;

km_inputs km_inputs_start(km_study *study, const km_study_options *options);
void km_inputs_clear(km_inputs *inputs);

/** These set the task's extents. `place` is where the file was named. */
km_status km_inputs_find_images(km_inputs *inputs, km_place place, km_task *task, km_error *err);
km_status km_inputs_find_weights(km_inputs *inputs, km_place place, km_task *task, km_error *err);
km_status km_inputs_find_graph(km_inputs *inputs, km_place place, km_task *task, km_error *err);

/** Sets the shape in the `extent` of a task with its own source, whose N and P are known. */
km_status km_inputs_find_shape(km_inputs *inputs, km_place place, km_task *task, km_error *err);

/** Replaces a function as it was named by the study's own record of it. */
km_status km_inputs_find_function(km_inputs *inputs, km_place place, const km_function **function,
                                  km_error *err);

#endif
