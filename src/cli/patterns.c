/* Prints the phases of a pattern file without learning them. A study can save its patterns too, but
 * it also learns them, which for a whole data set takes far longer than reading it. */
#include "patterns/patterns.h"
#include "base/allocation.h"
#include "base/text.h"
#include "cli/command.h"
#include "study/read.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static km_status inspect_patterns(void *survey, const km_pattern_settings *settings,
                                  km_pattern_extent *extent, km_error *err) {
  return km_patterns_inspect(survey, settings, extent, err);
}

/* Makes a study of one task from the file and the --set options. */
static km_status read_study(const km_arguments *arguments, km_study **study, km_error *err) {
  const km_setting fixed[] = {
      {"patterns.source", "file"}, {"patterns.path", arguments->operands[0]}, {"sigma", "0"}};
  const km_job_options *job = &arguments->job;
  km_pattern_survey survey = {.log = &job->log};
  km_study_options options = {fixed, KM_COUNT(fixed), job->overrides, job->override_count,
                              .log = &job->log};
  options.inspect_patterns = inspect_patterns;
  options.inspect_context = &survey;
  km_status status = km_study_parse(NULL, 0, "patterns", &options, study, err);
  if (status == KM_OK && (*study)->task_count > 1)
    status = km_fail(err, KM_ERR_INPUT, "patterns are read with one value for each key");
  if (status == KM_OK)
    status = km_patterns_check(&survey, &(*study)->tasks->recipe.patterns,
                               &(*study)->tasks->recipe.extent, err);
  km_pattern_survey_clear(&survey);
  return status;
}

/* Writes version 1.0 of the .npy format. km_command_perform checks the stream for errors. */
static void print_npy(const km_recipe *recipe, const double *phases) {
  enum { HEADER = 118 }; /* With the 10 bytes before it, the header fills 2 x 64 bytes. */
  const km_shape shape = recipe->extent.shape;
  const km_phrase sides = shape.rows
                              ? km_phrase_of("%" PRId64 ", %" PRId64, shape.rows, shape.columns)
                              : km_phrase_of("%" PRId64, recipe->patterns.n);
  const km_phrase header = km_phrase_of(
      "{'descr': '%cf8', 'fortran_order': False, 'shape': (%" PRId64 ", %s)}",
      __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>', recipe->patterns.count, sides.text);
  printf("\x93NUMPY%c%c%c%c%-*s\n", 1, 0, HEADER, 0, HEADER - 1, header.text);
  fwrite(phases, (size_t)recipe->patterns.n * sizeof *phases, (size_t)recipe->patterns.count,
         stdout);
}

static km_status print_patterns(const km_recipe *recipe, km_error *err) {
  const size_t size = km_times((size_t)recipe->patterns.count, (size_t)recipe->patterns.n);
  double *phases = km_allocate(size, sizeof *phases, err);
  if (!phases) return KM_ERR_MEMORY;
  const km_status status =
      km_patterns_load(&recipe->patterns, &recipe->extent, (uint64_t)recipe->seed, phases, err);
  if (status == KM_OK) print_npy(recipe, phases);
  free(phases);
  return status;
}

km_status km_command_patterns(const km_arguments *arguments, km_error *err) {
  if (isatty(STDOUT_FILENO))
    return km_fail(err, KM_ERR_INPUT, "the output is binary; send it to a file with > phases.npy");
  km_study *study;
  km_status status = read_study(arguments, &study, err);
  if (status == KM_OK) status = print_patterns(&study->tasks->recipe, err);
  km_study_destroy(study);
  return status;
}
