#include "patterns/notes.h"

#include "base/allocation.h"
#include "base/hash.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

typedef struct km_held_note {
  const char *line;
  km_severity severity;
  size_t first; /* The index of the first note that is similar to this one. */
  /* Only that first note sets these: the number of similar notes, and the index of the last. */
  size_t alike, last;
} note;

/* A line is "PLACE: TEXT", and a warning has "warning: " before that. */
static const char *place_of(const note *n) {
  return n->line + (n->severity == KM_WARNING ? strlen("warning: ") : 0);
}

static const char *text_of(const note *n) {
  const char *colon = strstr(place_of(n), ": ");
  return colon ? colon : place_of(n);
}

/* Returns a hash that similar notes share. It leaves out the place, the characters of numbers, and
 * all that follows the first quote. */
static uint64_t kind_of(const note *n) {
  uint64_t hash = KM_HASH_START + n->severity;
  for (const char *c = text_of(n); *c && *c != '\''; c++)
    if (!strchr("0123456789.e+-", *c)) hash = km_hash(hash, c, 1);
  return hash;
}

static bool hash_suffices(const void *context, size_t item) {
  (void)context, (void)item;
  return true;
}

static void hold(void *context, km_severity severity, const char *line) {
  km_notes *notes = context;
  km_error err;
  note n = {km_arena_copy(&notes->lines, line, strlen(line), &err), severity,
            .first = notes->count};
  if (!n.line ||
      km_reserve(&notes->held, &notes->capacity, notes->count + 1, sizeof n, &err) != KM_OK ||
      km_hash_index_enter(&notes->kinds, kind_of(&n), hash_suffices, NULL, &n.first, &err) !=
          KM_OK) {
    /* Without memory to buffer the line, write it at once. */
    notes->log->write(notes->log->context, severity, line);
    return;
  }
  notes->held[notes->count] = n;
  notes->held[n.first].alike++;
  notes->held[n.first].last = notes->count++;
}

km_log km_notes_log(km_notes *notes) { return (km_log){notes->log->write ? hold : NULL, notes}; }

void km_notes_flush(km_notes *notes) {
  for (size_t i = 0; i < notes->count; i++) {
    const note *n = &notes->held[i], *last = &notes->held[n->last];
    if (notes->held[n->first].alike <= notes->most_alike) {
      notes->log->write(notes->log->context, n->severity, n->line);
    } else if (n->first == i) {
      km_log_line(notes->log, n->severity, "%s (and %zu more like it, up to %.*s)", place_of(n),
                  n->alike - 1, (int)(text_of(last) - place_of(last)), place_of(last));
    }
  }
  free(notes->held);
  km_hash_index_clear(&notes->kinds);
  km_arena_destroy(notes->lines);
  *notes = (km_notes){0};
}
