#include "cli/duration.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Reads digits and, if allowed, one point among them. Returns NULL if there is no number. */
static const char *take_number(const char *text, bool fraction, double *value) {
  size_t length = strspn(text, "0123456789");
  if (length == 0 || length > 12) return NULL;
  if (fraction && text[length] == '.') length += 1 + strspn(text + length + 1, "0123456789");
  char *end;
  *value = strtod(text, &end);
  return end == text + length ? end : NULL;
}

static bool parse_units(const char *text, double *seconds) {
  static const char units[] = "smhd";
  static const double lengths[] = {1, 60, 3600, 86400};
  for (*seconds = 0; *text; text++) {
    double count;
    text = take_number(text, true, &count);
    const char *unit = text && *text ? strchr(units, tolower((unsigned char)*text)) : NULL;
    if (!unit) return false;
    *seconds += count * lengths[unit - units];
  }
  return true;
}

static bool parse_clock(const char *text, double *seconds) {
  double days = 0, fields[3] = {0};
  const bool has_days = strchr(text, '-');
  if (has_days && (!(text = take_number(text, false, &days)) || *text++ != '-')) return false;
  int count = 0;
  do {
    if (count == 3 || !(text = take_number(text, false, &fields[count++]))) return false;
  } while (*text++ == ':');
  const double clock = 3600 * fields[0] + 60 * fields[1] + fields[2];
  *seconds = 86400 * days + (has_days || count == 3 ? clock : clock / 60);
  return text[-1] == '\0';
}

bool km_duration_parse(const char *text, double *seconds) {
  return *text && (strpbrk(text, ":-") ? parse_clock : parse_units)(text, seconds);
}
