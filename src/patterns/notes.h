/** Buffers the readers' notes and warnings, so that similar messages about many files can be
 *  collapsed into one line. */
#ifndef KM_PATTERNS_NOTES_H
#define KM_PATTERNS_NOTES_H

#include "base/arena.h"
#include "base/hash_index.h"

/** A buffer of messages. Set `log` and `most_alike`, and zero the rest. */
typedef struct {
  const km_log *log;
  size_t most_alike;
  struct km_held_note *held;
  size_t count, capacity;
  km_hash_index kinds;
  km_arena *lines;
} km_notes;

/** Returns a log that appends to `notes`, which must outlive it. */
km_log km_notes_log(km_notes *notes);

/** Writes the buffered messages to `notes->log` in order, and frees them. Messages are similar if
 *  they differ only in their file, in numbers, or after their first single quote. If more than
 *  `most_alike` are similar, only the first is written, with a count of the others. */
void km_notes_flush(km_notes *notes);

#endif
