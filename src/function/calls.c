#include "function/calls.h"

#include "base/allocation.h"
#include "base/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Starts this Python and returns its real path. If that fails, adds the reason to `failures`. */
static char *try_python(km_interpreter *interpreter, const char *python, km_phrase *failures) {
  char *path = km_interpreter_start(interpreter, python);
  if (path || interpreter->status == KM_STOPPED || interpreter->status == KM_ERR_TRANSIENT)
    return path;
  const km_phrase failure = km_phrase_of("%s: %s", python, interpreter->error.message);
  if (!strstr(failures->text, failure.text))
    km_phrase_add(failures, "%s%s", *failures->text ? "; " : "", failure.text);
  km_interpreter_close(interpreter);
  return NULL;
}

/* The first Python on PATH may be pyenv's or conda's, which do not see the system's packages. */
static char *try_all_on_path(km_interpreter *interpreter, km_phrase *failures) {
  const char *folders = getenv("PATH");
  char *found = NULL;
  for (size_t length; folders && *folders && !found && interpreter->status == KM_OK;
       folders += length + (folders[length] == ':')) {
    length = strcspn(folders, ":");
    const km_phrase python = km_phrase_of("%.*s/python3", (int)length, folders);
    if (length > 0 && access(python.text, X_OK) == 0)
      found = try_python(interpreter, python.text, failures);
  }
  return found ? found : try_python(interpreter, "/usr/bin/python3", failures);
}

static char *find_python(km_interpreter *interpreter) {
  const char *chosen = getenv("KURAMEM_PYTHON");
  km_phrase failures = {0};
  char *found = chosen && *chosen ? try_python(interpreter, chosen, &failures)
                                  : try_all_on_path(interpreter, &failures);
  if (!found)
    km_interpreter_fail(interpreter, KM_ERR_NUMERIC,
                        "a function needs Python 3.10 or later with NumPy (%s). Activate such an "
                        "environment, or name its python in KURAMEM_PYTHON",
                        failures.text);
  return found;
}

/* Python's messages name the function. Our message that Python has died must be given the name. */
static km_status conclude(const km_interpreter *interpreter, const km_function *function,
                          km_error *err) {
  const km_status status = km_interpreter_status(interpreter, err);
  if (status == KM_ERR_IO) km_error_prefix(err, "%s failed", function->name);
  return status;
}

km_status km_function_load(km_interpreter *interpreter, const km_function *wanted,
                           km_function **list, km_arena **arena, km_error *err) {
  char *python = *list ? NULL : find_python(interpreter);
  if (*list) free(km_interpreter_start(interpreter, (*list)->python));
  const char *const request[] = {"describe", wanted->name, wanted->folder, wanted->role};
  for (size_t k = 0; k < KM_COUNT(request); k++) km_interpreter_send_text(interpreter, request[k]);
  km_interpreter_receive_kind(interpreter, (const char *[]){"described", NULL});
  char *answer[8];
  for (size_t k = 0; k < KM_COUNT(answer); k++)
    answer[k] = km_interpreter_receive_text(interpreter);

  km_function found = *wanted;
  found.location = answer[0];
  found.digest = answer[1];
  found.parameters = answer[2];
  found.source = answer[3];
  found.former_digest = answer[4];
  found.files = answer[5];
  found.libraries = answer[6];
  found.caveat = answer[7];
  found.python = *list ? (*list)->python : python;
  km_status status = conclude(interpreter, wanted, err);
  if (status == KM_OK && !km_functions_add(list, &found, arena, err)) status = KM_ERR_MEMORY;
  for (size_t k = 0; k < KM_COUNT(answer); k++) free(answer[k]);
  free(python);
  return status == KM_ERR_NUMERIC || status == KM_ERR_IO ? KM_ERR_INPUT : status;
}

void km_call_prepare(km_interpreter *interpreter, const km_function *function) {
  if (interpreter->process || interpreter->status != KM_OK) return;
  free(km_interpreter_start(interpreter, function->python));
  if (interpreter->status != KM_OK) km_error_prefix(&interpreter->error, "%s", function->python);
}

void km_call_begin(km_interpreter *interpreter, const km_call *call) {
  const km_function *f = call->function;
  km_call_prepare(interpreter, f);
  const km_phrase seed = km_phrase_of("%" PRId64, call->seed), n = km_phrase_of("%zu", call->n),
                  count = km_phrase_of("%zu", call->count);
  const char *const request[] = {f->role,         f->name,   f->location, f->digest,
                                 call->arguments, seed.text, n.text,      count.text};
  for (size_t k = 0; k < KM_COUNT(request); k++) km_interpreter_send_text(interpreter, request[k]);
}

void km_call_send_phases(km_interpreter *interpreter, const km_phases *patterns) {
  double piece[4096];
  const size_t n = patterns ? patterns->n : 0, total = patterns ? km_times(patterns->count, n) : 0;
  km_interpreter_send_size(interpreter, km_times(total, sizeof *piece));
  for (size_t done = 0, held = 0; done < total && interpreter->status == KM_OK;) {
    const size_t length = km_min(n - done % n, KM_COUNT(piece) - held);
    patterns->read(patterns, done / n, done % n, length, piece + held);
    done += length;
    held += length;
    if (held < KM_COUNT(piece) && done < total) continue;
    km_interpreter_send(interpreter, piece, held * sizeof *piece);
    held = 0;
  }
}

void km_call_send_links(km_interpreter *interpreter, const km_links *links) {
  km_interpreter_send_field(interpreter, links ? links->starts : NULL,
                            links ? (links->n + 1) * sizeof *links->starts : 0);
  km_interpreter_send_field(interpreter, links ? links->columns : NULL,
                            links ? km_links_count(links) * sizeof *links->columns : 0);
}

km_status km_call_await(km_interpreter *interpreter, const km_call *call, km_returned *returned,
                        km_error *err) {
  const km_role_row *role = &km_roles[call->role];
  *returned = (km_returned){.form = (int)km_interpreter_receive_kind(interpreter, role->results)};
  if (role->fingerprinted_as != KM_ROLES)
    km_interpreter_receive_field(interpreter,
                                 &call->outcome->fingerprint.of[role->fingerprinted_as],
                                 sizeof(km_projections));
  char *text = km_interpreter_receive_text(interpreter);
  km_phrase *warnings = &call->outcome->warnings[call->role];
  if (text && !strstr(warnings->text, text)) km_phrase_add(warnings, "%s\n", text);
  free(text);
  for (int k = 0; interpreter->status == KM_OK && k < role->size_counts[returned->form]; k++) {
    text = km_interpreter_receive_text(interpreter);
    returned->sizes[k] = text ? strtoll(text, NULL, 10) : 0;
    free(text);
  }
  return conclude(interpreter, call->function, err);
}
