#include "cli/command.h"
#include "results/format/reference.h"

static km_status act(const km_arguments *arguments, km_error *err) {
  (void)arguments, (void)err;
  km_outputs_write_reference(stdout);
  return KM_OK;
}

const km_command km_outputs_command = {.name = "outputs",
                                       .operands = "",
                                       .summary = "List the results that a file holds, as a table.",
                                       .act = act};
