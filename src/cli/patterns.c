/* A study can save its patterns too, but only after learning them, which for a whole data set takes
 * far longer than reading it. */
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

/* A study of one task, which has nothing but the file and the settings. */
static km_status read_study(const km_arguments *arguments, km_study **study, km_error *err) {
  const km_setting fixed[] = {
      {"patterns.source", "file"}, {"patterns.path", arguments->operands[0]}, {"sigma", "0"}};
  km_pattern_survey survey = {.log = &arguments->job.log};
  const km_study_options options = {.settings = fixed,
                                    .setting_count = KM_COUNT(fixed),
                                    .overrides = arguments->job.overrides,
                                    .override_count = arguments->job.override_count,
                                    .log = survey.log,
                                    .inspect_patterns = inspect_patterns,
                                    .inspect_context = &survey};
  km_status status = km_study_parse(NULL, 0, "patterns", &options, study, err);
  if (status == KM_OK && (*study)->task_count > 1)
    status = km_fail(err, KM_ERR_INPUT, "patterns are read with one value for each key");
  if (status == KM_OK)
    status = km_patterns_check(&survey, &(*study)->tasks->recipe.patterns,
                               &(*study)->tasks->recipe.extent, err);
  km_pattern_survey_clear(&survey);
  return status;
}

/* Version 1.0 of the format. The command's caller checks the stream for errors. */
static void print_npy(const km_task *task, const double *phases) {
  enum { HEADER = 118 }; /* With the 10 bytes before it, a multiple of 64. */
  const km_shape shape = task->recipe.extent.shape;
  const km_phrase sides = shape.rows
                              ? km_phrase_of("%" PRId64 ", %" PRId64, shape.rows, shape.columns)
                              : km_phrase_of("%" PRId64, task->recipe.patterns.n);
  const km_phrase header =
      km_phrase_of("{'descr': '%cf8', 'fortran_order': False, 'shape': (%" PRId64 ", %s)}",
                   __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>',
                   task->recipe.patterns.count, sides.text);
  printf("\x93NUMPY%c%c%c%c%-*s\n", 1, 0, HEADER, 0, HEADER - 1, header.text);
  fwrite(phases, (size_t)task->recipe.patterns.n * sizeof *phases,
         (size_t)task->recipe.patterns.count, stdout);
}

static km_status print_patterns(const km_task *task, km_error *err) {
  const size_t size =
      km_times((size_t)task->recipe.patterns.count, (size_t)task->recipe.patterns.n);
  double *phases = km_allocate(size, sizeof *phases, err);
  if (!phases) return KM_ERR_MEMORY;
  const km_status status = km_patterns_load(&task->recipe.patterns, &task->recipe.extent,
                                            (uint64_t)task->recipe.seed, phases, err);
  if (status == KM_OK) print_npy(task, phases);
  free(phases);
  return status;
}

static km_status act(const km_arguments *arguments, km_error *err) {
  if (isatty(STDOUT_FILENO))
    return km_fail(err, KM_ERR_INPUT, "the output is binary; send it to a file with > phases.npy");
  km_study *study;
  km_status status = read_study(arguments, &study, err);
  if (status == KM_OK) status = print_patterns(study->tasks, err);
  km_study_destroy(study);
  return status;
}

const km_command km_patterns_command = {
    .name = "patterns",
    .operands = "FILE",
    .summary = "Print the phases of a pattern file or a folder of images, as NumPy's .npy.",
    .options = KM_OPTION_SET,
    .act = act};
