#include "cli/stop.h"

#include "base/clock.h"
#include "cli/command.h"
#include "cli/launcher.h"

#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

static atomic_int caught;
static atomic_bool watching, follows_input, interrupted;
static struct {
  double deadline, grace;
  const char *last_message;
  bool reports; /* True on the rank that prints the last message. */
} watch = {.deadline = INFINITY};

static struct {
  pthread_mutex_t mutex;
  double rings_at;
  km_error error;
} alarm_clock = {PTHREAD_MUTEX_INITIALIZER, .rings_at = INFINITY};

static void note_signal(int number) { atomic_store(&caught, number); }

void km_stop_catch_signals(void) {
  struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
  sigemptyset(&action.sa_mask);
  sigaction(SIGUSR1, &action, NULL);
  sigaction(SIGTERM, &action, NULL);
  sigaction(SIGINT, &action, NULL);
  signal(SIGXFSZ, SIG_IGN); /* Exceeding a file size limit then gives an error message. */
}

void km_stop_follow_input(void) {
  atomic_store(&follows_input, true);
  /* A script that died may also have been reading our output. The result file must still close. */
  signal(SIGPIPE, SIG_IGN);
}

/* Waits up to `milliseconds` for a byte on standard input, or for its end. */
static bool is_interrupted(int milliseconds) {
  struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
  if (atomic_load(&follows_input) && poll(&input, 1, milliseconds) > 0)
    atomic_store(&interrupted, true);
  return atomic_load(&interrupted);
}

bool km_stop_is_due(void *unused) {
  (void)unused;
  return atomic_load(&caught) || atomic_load(&interrupted) || km_now() >= watch.deadline;
}

const char *km_stop_reason(void) {
  /* mpirun may deliver a signal sooner than the input that was sent before it. */
  if (is_interrupted(200)) return "because it was interrupted";
  switch (atomic_load(&caught)) {
  case SIGUSR1: return km_is_own_rank() ? "because it was interrupted" : "on SIGUSR1";
  case SIGTERM: return "on SIGTERM";
  case SIGINT: return "on SIGINT";
  default:
    return km_stop_is_due(NULL) ? "at the time limit" : "on a signal to another of its processes";
  }
}

void km_stop_set_alarm(double seconds, const char *message) {
  pthread_mutex_lock(&alarm_clock.mutex);
  alarm_clock.rings_at = km_now() + seconds + !watch.reports; /* The printing rank exits first. */
  km_error_set(&alarm_clock.error, "%s", message);
  pthread_mutex_unlock(&alarm_clock.mutex);
}

static void check_alarm(void) {
  pthread_mutex_lock(&alarm_clock.mutex);
  if (km_now() > alarm_clock.rings_at)
    _exit(km_command_conclude(KM_ERR_TRANSIENT, &alarm_clock.error, !watch.reports));
  pthread_mutex_unlock(&alarm_clock.mutex);
}

static void *keep_watch(void *unused) {
  double due_at = INFINITY;
  while (atomic_load(&watching)) {
    if (km_now() > due_at + watch.grace) {
      fputs(watch.last_message, stderr);
      _exit(KM_EXIT_STOPPED);
    }
    if (is_interrupted(0) || km_stop_is_due(unused)) due_at = fmin(due_at, km_now());
    check_alarm();
    km_sleep(0.1);
  }
  return NULL;
}

void km_stop_watch(double deadline, double grace, const char *last_message) {
  watch.deadline = deadline;
  watch.grace = grace;
  watch.last_message = last_message;
  watch.reports = *last_message;
  atomic_store(&watching, true);
  pthread_t thread; /* If it cannot start, a stop only takes longer. */
  if (pthread_create(&thread, NULL, keep_watch, NULL) == 0) pthread_detach(thread);
}

void km_stop_end_watch(void) { atomic_store(&watching, false); }
