#include "cli/command.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int km_command_conclude(km_status status, const km_error *err, bool silent) {
  if (status == KM_OK) return EXIT_SUCCESS;
  if (status == KM_STOPPED) return KM_EXIT_STOPPED;
  if (!silent) fprintf(stderr, "kuramem: error: %s\n", err->message);
  return status == KM_ERR_INPUT ? KM_EXIT_BAD_INPUT : KM_EXIT_FAILED;
}

static int act(const km_command *command, const km_arguments *arguments, km_status status,
               km_error *err) {
  if (status == KM_OK && arguments->help)
    km_arguments_print_help(command);
  else if (status == KM_OK)
    status = command->act(arguments, err);
  if (status == KM_OK && (fflush(stdout) != 0 || ferror(stdout)))
    status = km_fail(err, KM_ERR_IO, "cannot write the output: %s", strerror(errno));
  return km_command_conclude(status, err, false);
}

int km_command_perform(const km_command *command, int argc, char **argv) {
  km_error err;
  km_arguments arguments;
  const km_status parsed = km_arguments_parse(command, argc, argv, &arguments, &err);
  const int code = command->launch && !arguments.help ? command->launch(&arguments, parsed, &err)
                                                      : act(command, &arguments, parsed, &err);
  km_arguments_destroy(&arguments);
  return code;
}
