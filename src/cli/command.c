#include "cli/command.h"

#include "base/file_system.h"
#include "cli/environment.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int km_command_conclude(km_status status, const km_error *err, bool silent) {
  if (status == KM_OK) return EXIT_SUCCESS;
  if (status == KM_STOPPED) return KM_EXIT_STOPPED;
  const bool may_pass = status == KM_ERR_TRANSIENT;
  if (!silent)
    fprintf(stderr, "kuramem: error: %s%s\n", err->message,
            may_pass ? ". This may be a passing fault of the file system" : "");
  const long long requested = km_number_in("KURAMEM_TRANSIENT_STATUS");
  if (may_pass && requested > 0 && requested < 256) return (int)requested;
  return status == KM_ERR_INPUT ? KM_EXIT_BAD_INPUT : KM_EXIT_FAILED;
}

/* A job on another node may replace a result file while this command reads it. */
static km_status act_with_retries(const km_command *command, const km_arguments *arguments,
                                  km_error *err) {
  enum { MOST_RETRIES = 8 };
  km_status status = command->act(arguments, err);
  for (int retry = 0; status == KM_ERR_TRANSIENT && command->may_repeat && retry < MOST_RETRIES &&
                      km_pause_before_retry(retry);
       retry++)
    status = command->act(arguments, err);
  return status;
}

static int act(const km_command *command, const km_arguments *arguments, km_status status,
               km_error *err) {
  if (status == KM_OK && arguments->help)
    km_arguments_print_help(command);
  else if (status == KM_OK)
    status = act_with_retries(command, arguments, err);
  if (status == KM_STOPPED) fprintf(stderr, "kuramem: stopped: %s\n", err->message);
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
