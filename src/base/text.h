/** UTF-8, and the pieces that messages are made of. */
#ifndef KM_BASE_TEXT_H
#define KM_BASE_TEXT_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { KM_NOT_UTF8 = -1 };

/** Returns the character at `*text` and steps over it, or over one byte that is KM_NOT_UTF8. */
int32_t km_utf8_next(const char **text);

/** False for KM_NOT_UTF8, controls, line separators and the characters that YAML forbids. */
bool km_is_printable(int32_t character);

static inline bool km_is_digit(char c) { return c >= '0' && c <= '9'; }

/** Whether the text is one or more digits and nothing else. */
bool km_is_digits(const char *text);

/** Whether `word` is, in any letter case, one of the space-separated `words`. */
bool km_is_among(const char *word, const char *words);

/** The ending of a noun that is counted: "s", or nothing for one. */
static inline const char *km_plural(size_t count) { return count == 1 ? "" : "s"; }

/** Part of a message, returned by value for use as a printf argument. Starts zeroed. */
typedef struct {
  char text[768];
} km_phrase;

km_phrase km_phrase_of(const char *format, ...) KM_PRINTF(1);
void km_phrase_add(km_phrase *phrase, const char *format, ...) KM_PRINTF(2);

/** Adds an item to a list with commas. */
void km_phrase_list(km_phrase *phrase, const char *item);

/** The same for a user's item with this index, in a list that ends in "..." after `most`. */
void km_phrase_list_few(km_phrase *phrase, const char *item, size_t index, size_t most);

/** A user's text, cut short and with '?' for whatever cannot be shown. */
km_phrase km_excerpt(const char *text);

/** Where something was written: a line of a file, or with line 0 an argument. */
typedef struct {
  const char *origin;
  size_t line;
} km_place;

/** "file:line" */
km_phrase km_place_text(km_place place);

/** Puts the place before the message, and yields `status`. */
#define km_locate(err, place, status)                                                              \
  (km_error_prefix((err), "%s", km_place_text(place).text), (status))

/** Sets a message that starts with the place, and yields KM_ERR_INPUT. */
#define km_refuse(err, place, ...)                                                                 \
  (km_error_set((err), __VA_ARGS__), km_locate((err), (place), KM_ERR_INPUT))

#endif
