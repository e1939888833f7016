#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { EXCERPT_CHARACTERS = 80, ORIGIN_BYTES = 700 };

int32_t km_utf8_next(const char **text) {
  static const int32_t smallest[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)(*text)++;
  if (bytes[0] < 0x80) return bytes[0];
  if (bytes[0] < 0xC0 || bytes[0] > 0xF4) return KM_NOT_UTF8;
  const int more = 1 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
  int32_t character = bytes[0] & (0x3F >> more);
  for (int i = 1; i <= more; i++) {
    if ((bytes[i] & 0xC0) != 0x80) return KM_NOT_UTF8;
    character = character << 6 | (bytes[i] & 0x3F);
  }
  const bool surrogate = character >= 0xD800 && character <= 0xDFFF;
  if (character < smallest[more] || character > 0x10FFFF || surrogate) return KM_NOT_UTF8;
  *text += more;
  return character;
}

bool km_is_printable(int32_t character) {
  if (character < 0xA0) return character >= 0x20 && character < 0x7F;
  return character != 0x2028 && character != 0x2029 && character != 0xFEFF && character != 0xFFFE &&
         character != 0xFFFF;
}

bool km_text_is_printable(const char *text) {
  while (*text)
    if (!km_is_printable(km_utf8_next(&text))) return false;
  return true;
}

bool km_is_digits(const char *text) { return *text && !text[strspn(text, "0123456789")]; }

bool km_is_among(const char *word, const char *words) {
  const size_t wanted = strlen(word);
  while (*words) {
    const size_t length = strcspn(words, " ");
    if (length == wanted && strncasecmp(word, words, length) == 0) return true;
    words += length + (words[length] == ' ');
  }
  return false;
}

km_phrase km_phrase_of(const char *format, ...) {
  km_phrase phrase = {0};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(phrase.text, sizeof phrase.text, format, arguments);
  va_end(arguments);
  return phrase;
}

void km_phrase_add(km_phrase *phrase, const char *format, ...) {
  const size_t used = strlen(phrase->text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(phrase->text + used, sizeof phrase->text - used, format, arguments);
  va_end(arguments);
}

void km_phrase_list(km_phrase *phrase, const char *item) {
  km_phrase_add(phrase, "%s%s", *phrase->text ? ", " : "", item);
}

void km_phrase_list_few(km_phrase *phrase, const char *item, size_t index, size_t most) {
  if (index <= most) km_phrase_list(phrase, index < most ? km_excerpt(item).text : "...");
}

km_phrase km_excerpt(const char *text) {
  km_phrase excerpt = {0};
  for (int shown = 0; *text && shown < EXCERPT_CHARACTERS; shown++) {
    const char *start = text;
    if (km_is_printable(km_utf8_next(&text)))
      km_phrase_add(&excerpt, "%.*s", (int)(text - start), start);
    else
      km_phrase_add(&excerpt, "?");
  }
  if (*text) km_phrase_add(&excerpt, "...");
  return excerpt;
}

km_phrase km_place_text(km_place place) {
  km_phrase phrase = {0};
  const char *origin = place.origin;
  if (strlen(origin) > ORIGIN_BYTES) { /* Keep the end of a long path, which has the file's name. */
    for (const char *cut = origin + strlen(origin) - ORIGIN_BYTES; origin < cut;)
      km_utf8_next(&origin);
    km_phrase_add(&phrase, "...");
  }
  km_phrase_add(&phrase, "%s", origin);
  if (place.line) km_phrase_add(&phrase, ":%zu", place.line);
  return phrase;
}
