/** UTF-8, and the pieces that messages are made of. */
#ifndef KM_BASE_TEXT_H
#define KM_BASE_TEXT_H

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { KM_NOT_UTF8 = -1 };

/** Decodes and skips the character at `*text`. Skips an invalid byte, returning KM_NOT_UTF8. */
int32_t km_utf8_next(const char **text);

/** Returns false for KM_NOT_UTF8, control characters, line separators and what YAML forbids. */
bool km_is_printable(int32_t character);

/** Tells whether every character of the text is printable. */
bool km_text_is_printable(const char *text);

static inline bool km_is_digit(char c) { return c >= '0' && c <= '9'; }

/** Tells whether the text is one or more digits and nothing else. */
bool km_is_digits(const char *text);

/** Tells whether `word` is, in any letter case, one of the space-separated `words`. */
bool km_is_among(const char *word, const char *words);

/** Returns the plural ending for a count: "" for 1, and otherwise "s". */
static inline const char *km_plural(size_t count) { return count == 1 ? "" : "s"; }

/** A piece of a message, returned by value for use as a printf argument. Zeroed, it is empty. */
typedef struct {
  char text[768];
} km_phrase;

km_phrase km_phrase_of(const char *format, ...) KM_PRINTF(1);
void km_phrase_add(km_phrase *phrase, const char *format, ...) KM_PRINTF(2);

/** Appends an item to a comma-separated list. */
void km_phrase_list(km_phrase *phrase, const char *item);

/** Appends an excerpt of item number `index` to a list that ends in "..." after `most` items. */
void km_phrase_list_few(km_phrase *phrase, const char *item, size_t index, size_t most);

/** Returns a user's text for a message: cut short, and with '?' for unprintable characters. */
km_phrase km_excerpt(const char *text);

/** The location of some input: a line of a file, or a command-line argument if `line` is 0. */
typedef struct {
  const char *origin;
  size_t line;
} km_place;

/** Formats a place as "file:line", or as its origin alone if the line is 0. */
km_phrase km_place_text(km_place place);

/** Puts the place before the message, and yields `status`. */
#define km_locate(err, place, status)                                                              \
  (km_error_prefix((err), "%s", km_place_text(place).text), (status))

/** Sets a message that starts with the place, and yields KM_ERR_INPUT. */
#define km_refuse(err, place, ...)                                                                 \
  (km_error_set((err), __VA_ARGS__), km_locate((err), (place), KM_ERR_INPUT))

#endif
