/** Holds back what the readers say, so that many files that are alike take one line. */
#ifndef KM_PATTERNS_NOTES_H
#define KM_PATTERNS_NOTES_H

#include "base/arena.h"
#include "base/hash_index.h"

/** Starts zeroed, but for the first two members. */
typedef struct {
  const km_log *log;
  size_t most_alike;
  struct km_held_note *held;
  size_t count, capacity;
  km_hash_index kinds;
  km_arena *lines;
} km_notes;

/** A log that writes to `notes`, which it borrows. */
km_log km_notes_log(km_notes *notes);

/** Passes the lines on in order, and frees them. Of more than `most_alike` lines that differ only
 * in their file, their numbers and what they quote, it passes on the first, with a count of the
 * others. */
void km_notes_flush(km_notes *notes);

#endif
