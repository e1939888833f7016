#include "study/emit/emit.h"

#include <string.h>

enum { WIDTH = 80, INDENT = 6 };

static km_phrase meaning(const km_key *key) {
  km_phrase phrase = km_phrase_of("%s", key->help);
  const km_phrase users = km_key_users(key);
  if (*users.text) km_phrase_add(&phrase, " For %s.", users.text);
  if (key->flags & KM_SINGLE_VALUE) km_phrase_add(&phrase, " Cannot be swept.");
  return phrase;
}

void km_study_write_reference(FILE *out) {
  fputs("| Key | Values | Default | Meaning |\n|---|---|---|---|\n", out);
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++) {
    const char *tick = key->fallback ? "`" : "";
    fprintf(out, "| `%s` | %s | %s%s%s | %s |\n", key->name, km_key_accepts(key).text, tick,
            key->fallback ? key->fallback : key->otherwise, tick, meaning(key).text);
  }
}

static void write_wrapped(const char *text, FILE *out) {
  while (*text) {
    size_t length = strlen(text);
    if (length > WIDTH - INDENT) {
      const char *space = memrchr(text, ' ', WIDTH - INDENT + 1);
      length = space ? (size_t)(space - text) : strcspn(text, " ");
    }
    fprintf(out, "%*s%.*s\n", INDENT, "", (int)length, text);
    text += length + (text[length] == ' ');
  }
}

void km_study_write_help(FILE *out) {
  fputs("A study is a YAML file with the keys below. A key may hold a list, [0.5, 1], or\n"
        "a range with both ends included, {from: 0, to: 1, step: 0.1}, {from: 0, to: 1,\n"
        "count: 11} or {from: 100, to: 400, factor: 2}. The study is the product of them\n"
        "all.\n\n",
        out);
  for (const km_key *key = km_keys; key < km_keys + KM_KEY_COUNT; key++) {
    fprintf(out, "  %s (%s%s)\n", key->name, key->fallback ? "default: " : "",
            key->fallback ? key->fallback : key->otherwise);
    km_phrase text = meaning(key);
    km_phrase_add(&text, " Takes %s.", km_key_accepts(key).text);
    write_wrapped(text.text, out);
  }
}
