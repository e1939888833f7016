#include "cli/command.h"
#include "study/emit/emit.h"

static km_status act(const km_arguments *arguments, km_error *err) {
  (void)err;
  (arguments->markdown ? km_study_write_reference : km_study_write_help)(stdout);
  return KM_OK;
}

const km_command km_keys_command = {.name = "keys",
                                    .operands = "",
                                    .summary = "List the keys of study files.",
                                    .options = KM_OPTION_MARKDOWN,
                                    .act = act};
