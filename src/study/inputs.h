/** Finds what a study's fonts, files and Python functions hold. Each is inspected only once, and
 *  the result is kept in the study's `extents` or `functions`. */
#ifndef KM_STUDY_INPUTS_H
#define KM_STUDY_INPUTS_H

#include "study/identity.h"
#include "study/spec.h"

typedef enum {
  KM_INPUT_IMAGES,  /**< A font or a pattern file. It sets the recipe's `extent`. */
  KM_INPUT_SHAPE,   /**< A user's pattern source, once N and P are known. It sets `extent.shape`. */
  KM_INPUT_WEIGHTS, /**< A file that holds J. It sets the recipe's `weight_extent`. */
  KM_INPUT_GRAPH,   /**< A file that holds a graph. It sets the recipe's `graph_extent`. */
  KM_INPUT_OWN_GRAPH, /**< A user's graph function. It sets `graph_extent` too. */
  KM_INPUT_KINDS
} km_input_kind;

/** Remembers which inputs have been inspected. Set the first two members, and zero the rest. */
typedef struct {
  km_study *study;
  const km_study_options *options;
  km_task *first_tasks; /**< Item i is the task for which the study's extent i was found. */
  size_t task_capacity, extent_capacity;
  km_task_index indexes[KM_INPUT_KINDS];
} km_inputs;

void km_inputs_clear(km_inputs *inputs);

/** Sets the extent of one input in the task's recipe. A failure is reported at `place`. */
km_status km_inputs_find(km_inputs *inputs, km_input_kind kind, km_place place, km_task *task,
                         km_error *err);

/** Loads a function unless the study has it already, and sets `*loaded` to the study's record. */
km_status km_inputs_load_function(km_inputs *inputs, const km_function *named, km_place place,
                                  const km_function **loaded, km_error *err);

/** Loads the functions that a task names, and removes the parameters that none of them takes. So a
 *  task with a built-in rule is not repeated for each value of another rule's parameter. */
km_status km_inputs_load_functions(km_inputs *inputs, const km_layer *layer, km_task *task,
                                   km_error *err);

#endif
