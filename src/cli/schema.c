#include "cli/command.h"
#include "study/emit/emit.h"

static km_status act(const km_arguments *arguments, km_error *err) {
  (void)arguments, (void)err;
  km_study_write_schema(stdout);
  return KM_OK;
}

const km_command km_schema_command = {.name = "schema",
                                      .operands = "",
                                      .summary =
                                          "Print the JSON Schema of study files, for editors.",
                                      .act = act};
