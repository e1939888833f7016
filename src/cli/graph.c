/* The Python package reads graph files through this command, because its library has no readers.
 * The output is a km_element for each link and for each oscillator, in the machine's byte order. */
#include "base/allocation.h"
#include "cli/command.h"
#include "study/read.h"

#include <kuramem/memory.h>

#include <stdio.h>

static km_status inspect_graph(void *context, const km_weight_file *file, km_weight_extent *extent,
                               km_error *err) {
  km_names names = {0};
  const km_status status = km_weights_inspect(file, context, extent, &names, err);
  km_names_clear(&names);
  return status;
}

static km_status print_links(const km_recipe *recipe, km_error *err) {
  const km_weight_file file = km_recipe_file(recipe, true);
  km_links links;
  const km_status status = km_weights_load(&file, &recipe->graph_extent, NULL, NULL, &links, err);
  for (size_t i = 0; status == KM_OK && i < links.n; i++)
    for (size_t k = links.starts[i]; k < links.starts[i + 1]; k++)
      fwrite(&(km_element){(uint32_t)i, (uint32_t)links.columns[k], 1, 0}, sizeof(km_element), 1,
             stdout);
  km_links_destroy(&links);
  return status;
}

km_status km_command_graph(const km_arguments *arguments, km_error *err) {
  const km_setting fixed[] = {
      {"N", arguments->operands[0]}, {"P", "1"}, {"sigma", "0"}, {"graph.kind", "file"}};
  km_job_options job = arguments->job;
  km_study_options options = {fixed, KM_COUNT(fixed), job.overrides, job.override_count,
                              .log = &job.log};
  options.inspect_weights = inspect_graph;
  options.inspect_context = &job.log;
  km_study *study;
  km_status status = km_study_parse(NULL, 0, "graph", &options, &study, err);
  if (status == KM_OK && study->task_count > 1)
    status = km_fail(err, KM_ERR_INPUT, "a memory takes one value for each key");
  if (status == KM_OK) status = print_links(&study->tasks->recipe, err);
  km_study_destroy(study);
  return status;
}
