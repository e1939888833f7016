#include "study/spelling.h"

#include "base/allocation.h"
#include "base/text.h"

#include <stdio.h>
#include <string.h>

/* Returns the text that a character is read as, or NULL if it stands for itself. */
static const char *replacement(int32_t character) {
  switch (character) {
  case 0x03A3:
  case 0x03C3: return "sigma";
  case 0x039B:
  case 0x03BB: return "lambda";
  case ' ':
  case '-':
  case '_':
  case 0x00A0: /* No-break space. */
  case 0x2013: /* En dash, as in a name pasted from a paper. */ return "";
  default: return NULL;
  }
}

/* A name in lower case and without separators. One that is cut off here matches no real name. */
typedef struct {
  char text[64];
} spelling;

static spelling spelling_of(const char *text) {
  spelling plain = {0};
  size_t used = 0;
  while (*text) {
    const char *start = text, *other = replacement(km_utf8_next(&text));
    const char *piece = other ? other : start;
    const size_t length = other ? strlen(other) : (size_t)(text - start);
    for (size_t i = 0; i < length && used + 1 < sizeof plain.text; i++)
      plain.text[used++] = (char)(piece[i] >= 'A' && piece[i] <= 'Z' ? piece[i] + 32 : piece[i]);
  }
  return plain;
}

bool km_spelling_is(const char *typed, const char *name) {
  return strcmp(spelling_of(typed).text, spelling_of(name).text) == 0;
}

/* Counts the insertions, deletions, substitutions and adjacent swaps that turn `a` into `b`. */
static size_t edit_distance(const spelling *a, const spelling *b) {
  const char *x = a->text, *y = b->text;
  const size_t m = strlen(x), n = strlen(y);
  unsigned char cost[sizeof a->text][sizeof b->text] = {{0}};
  for (size_t i = 0; i <= m; i++)
    for (size_t j = 0; j <= n; j++) {
      size_t best = i + j;
      if (i > 0 && j > 0)
        best = km_min(km_min(cost[i - 1][j], cost[i][j - 1]) + 1,
                      (size_t)cost[i - 1][j - 1] + (x[i - 1] != y[j - 1]));
      if (i > 1 && j > 1 && x[i - 1] == y[j - 2] && x[i - 2] == y[j - 1])
        best = km_min(best, (size_t)cost[i - 2][j - 2] + 1);
      cost[i][j] = (unsigned char)best;
    }
  return cost[m][n];
}

void km_guess_consider(km_guess *guess, const char *typed, const char *form, const char *name) {
  const spelling a = spelling_of(typed), b = spelling_of(form);
  const size_t length = strlen(a.text), distance = edit_distance(&a, &b);
  const bool shortened = length >= 4 && strncmp(a.text, b.text, length) == 0;
  const bool near = shortened || distance <= km_max(length, strlen(b.text)) / 3;
  if (!near || (*guess->name && distance >= guess->distance)) return;
  snprintf(guess->name, sizeof guess->name, "%s", name);
  guess->distance = distance;
}
