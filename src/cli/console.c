#include "cli/console.h"

#include "base/clock.h"
#include "base/units.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* mpirun gives its ranks a pipe for standard error, so check mpirun's own standard error. */
static bool launcher_has_terminal(void) {
  if (!getenv("OMPI_COMM_WORLD_SIZE")) return false;
  char link[64], target[64] = "";
  snprintf(link, sizeof link, "/proc/%ld/fd/2", (long)getppid());
  return readlink(link, target, sizeof target - 1) > 0 &&
         (strncmp(target, "/dev/pts/", 9) == 0 || strncmp(target, "/dev/tty", 8) == 0);
}

km_console km_console_create(bool quiet) {
  const char *kind = getenv("TERM");
  const bool capable = !kind || strcmp(kind, "dumb") != 0;
  return (km_console){.quiet = quiet,
                      .on_terminal = capable && (isatty(STDERR_FILENO) || launcher_has_terminal()),
                      .began = km_now(),
                      .next_line_at = km_now() + 10};
}

void km_console_clear(km_console *console) {
  if (console->bar_shown) fputs("\r\033[K", stderr);
  console->bar_shown = false;
}

void km_print_note(void *context, km_severity severity, const char *line) {
  (void)context, (void)severity;
  fprintf(stderr, "kuramem: %s\n", line);
}

void km_console_note(void *console, km_severity severity, const char *line) {
  if (((km_console *)console)->quiet && severity != KM_WARNING) return;
  km_console_clear(console);
  km_print_note(NULL, severity, line);
}

void km_console_progress(void *console, const km_run_progress *progress) {
  km_console *c = console;
  const double now = km_now();
  if (c->quiet || (!c->on_terminal && now < c->next_line_at)) return;

  char text[160];
  const bool known = !isnan(progress->seconds_left);
  snprintf(text, sizeof text, "%3.0f%%, %zu of %zu tasks%s%s%s", floor(100 * progress->share_done),
           progress->tasks_done, progress->tasks, known ? ", " : "",
           known ? km_duration_text(progress->seconds_left).text : "", known ? " left" : "");
  if (c->on_terminal) {
    static const char full[] = "##############################";
    const int width = sizeof full - 1;
    /* Open MPI 5's mpirun passes on only whole lines, so end this one and move back up. */
    fprintf(stderr, "\r[%-*.*s] %s\033[K\n\033[A", width, (int)(width * progress->share_done), full,
            text);
    c->bar_shown = true;
  } else {
    km_print_note(NULL, KM_NOTE, text + strspn(text, " "));
    c->next_line_at = now + fmin(fmax((now - c->began) / 2, 10), 600);
  }
}

void km_json_print_text(const char *text) {
  putchar('"');
  for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
    if (*c < ' ' || *c == '"' || *c == '\\')
      printf("\\u%04x", *c);
    else
      putchar(*c);
  }
  putchar('"');
}
