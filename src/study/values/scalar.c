#include "study/values/scalar.h"

#include "base/hash.h"
#include "study/spelling.h"
#include "study/values/decimal.h"
#include "study/yaml/syntax_errors.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static bool parse_integer(const km_key *key, const char *text, int64_t *out) {
  if (km_integer_parse(text, out))
    return (*out >= key->low.integer && *out <= key->high.integer) ||
           (key->word && *out == key->word_value);
  *out = key->word_value;
  return key->word && km_spelling_is(text, key->word);
}

static bool parse_real(const km_key *key, const char *text, double *out) {
  *out = (double)key->word_value;
  /* YAML 1.1 reads off as false, and writes it back so. */
  if (key->word && (km_spelling_is(text, key->word) || km_spelling_is(text, "false"))) return true;
  if (!km_real_parse(text, out) || *out > key->high.real) return false;
  return key->flags & KM_ABOVE_LOW ? *out > key->low.real : *out >= key->low.real;
}

static bool parse_choice(const km_key *key, const char *text, int *out) {
  *out = key->own.choice;
  const char *colon = strrchr(text, ':');
  if (key->own.role && colon) return colon > text && colon[1];
  for (*out = 0; key->choice((size_t)*out); ++*out) {
    if (km_spelling_is(text, key->choice((size_t)*out))) return true;
    for (const char *const *alias = key->aliases ? key->aliases(*out) : NULL; alias && *alias;
         alias++)
      if (km_spelling_is(text, *alias)) return true;
  }
  return false;
}

static bool take_side(const char **text, int64_t *side) {
  *text += strspn(*text, " ");
  for (*side = 0; km_is_digit(**text) && *side <= INT32_MAX; ++*text)
    *side = *side * 10 + (**text - '0');
  *text += strspn(*text, " ");
  return *side >= 1 && *side <= INT32_MAX;
}

static bool parse_shape(const char *text, km_shape *out) {
  enum { TIMES_SIGN = 0xD7 };
  if (!take_side(&text, &out->rows)) return false;
  const int32_t sign = km_utf8_next(&text);
  if (sign != 'x' && sign != 'X' && sign != '*' && sign != TIMES_SIGN) return false;
  return take_side(&text, &out->columns) && !*text && out->rows * out->columns <= INT32_MAX;
}

static bool is_not_finite(const char *text) {
  text += strspn(text, "+-.");
  return km_spelling_is(text, "nan") || km_spelling_is(text, "inf") ||
         km_spelling_is(text, "infinity");
}

bool km_is_plain_integer(const char *text) {
  return !strpbrk(text, ".eE") && km_integer_parse(text, &(int64_t){0});
}

/* Tells whether text is a word, and not a failed number such as 1/3, .inf or Infinity. */
static bool is_word(const char *text) {
  if (is_not_finite(text)) return *text == 'n' || *text == 'i';
  return text[strspn(text, "0123456789+-*/^._ eE")] != '\0' ? !strpbrk(text, ",()")
                                                            : !strpbrk(text, "0123456789");
}

/* Booleans are spelt as in YAML 1.1, since the string "no" would count as true in Python. */
static bool parse_parameter(const km_node *node, km_value *out) {
  const char *text = node->text;
  *out = (km_value){KM_WORD, .word = text};
  double real;
  if (node->is_quoted) return *text != '\0';
  if (km_is_among(text, "true yes on false no off"))
    *out = (km_value){KM_FLAG, .integer = km_is_among(text, "true yes on")};
  else if (km_is_plain_integer(text) && km_integer_parse(text, &out->integer))
    out->type = KM_INTEGER;
  else if (km_real_parse(text, &real))
    *out = (km_value){KM_REAL, .real = real};
  else
    return is_word(text);
  return true;
}

static bool parse_text(const km_key *key, const char *text, const char **out) {
  static const char prefix[] = "parameters.";
  int choice;
  *out = text;
  if (!key->choice) return *text != '\0';
  if (!parse_choice(key, text, &choice))
    return strncmp(text, prefix, strlen(prefix)) == 0 && text[strlen(prefix)];
  *out = key->choice((size_t)choice);
  return true;
}

static bool parse(const km_key *key, const km_node *node, km_scalar *out) {
  const char *text = node->text;
  switch (key->kind) {
  case KM_KIND_INTEGER: return parse_integer(key, text, &out->integer);
  case KM_KIND_REAL: return parse_real(key, text, &out->real);
  case KM_KIND_CHOICE: return parse_choice(key, text, &out->choice);
  case KM_KIND_SHAPE: return parse_shape(text, &out->shape);
  case KM_KIND_PARAMETER: return parse_parameter(node, &out->parameter);
  default: return parse_text(key, text, &out->text);
  }
}

/* Returns a hint at what the user may have meant by a value that was refused. */
static km_phrase advice(const km_key *key, const char *text) {
  km_guess guess = {0};
  if (key->word) km_guess_consider(&guess, text, key->word, key->word);
  for (size_t i = 0; key->choice && key->choice(i); i++) {
    const char *name = key->choice(i), *dot = strchr(name, '.');
    km_guess_consider(&guess, text, name, name);
    if (dot) km_guess_consider(&guess, text, dot + 1, name);
  }
  const bool numeric = km_key_is_numeric(key);
  if (*guess.name) return km_phrase_of("; did you mean %s?", guess.name);
  if (key->own.role && strstr(text, ".py"))
    return km_phrase_of(". Name the function too, as in mine.py:power");
  if (key->kind == KM_KIND_PARAMETER && *text)
    return km_phrase_of(". A number must be finite and plain, and such a word goes in quotes");
  if (numeric && strpbrk(text, "()"))
    return km_phrase_of(". A study holds no code; " KM_PLAIN_VALUES_ADVICE);
  if (numeric && strchr(text, ',')) return km_phrase_of(". " KM_COMMA_ADVICE);
  if (strchr(text, ',')) return km_phrase_of(". A value has no commas; a list goes in [brackets]");
  if (numeric && is_not_finite(text)) return km_phrase_of(", which is not a finite number");
  return (km_phrase){0};
}

km_status km_scalar_parse(const km_key *key, const km_node *node, km_scalar *out, km_error *err) {
  *out = (km_scalar){0};
  if (node->type == KM_NODE_SCALAR && parse(key, node, out)) return KM_OK;
  return km_refuse(err, node->place, "%s: expected %s, got %s%s", key->name,
                   km_key_accepts(key).text, km_node_describe(node).text,
                   advice(key, node->text).text);
}

km_scalar km_scalar_missing(const km_key *key) {
  km_scalar value = {0};
  if (key->kind == KM_KIND_REAL) value.real = NAN;
  if (key->kind == KM_KIND_TEXT) value.text = "";
  return value;
}

km_status km_scalar_fallback(const km_key *key, km_scalar *out, km_error *err) {
  const km_node node = {KM_NODE_SCALAR, .place = {"the key table", 0}, .text = key->fallback};
  *out = km_scalar_missing(key);
  return key->fallback ? km_scalar_parse(key, &node, out, err) : KM_OK;
}

void km_quoted_write(const char *text, FILE *out) {
  fputc('"', out);
  while (*text) {
    const char *start = text;
    const int32_t character = km_utf8_next(&text);
    if (character == '"' || character == '\\') fputc('\\', out);
    if (km_is_printable(character))
      fwrite(start, 1, (size_t)(text - start), out);
    else
      fprintf(out, "\\u%04X", (unsigned)character);
  }
  fputc('"', out);
}

/* YAML 1.1, which Python reads, takes 1e-08 for text and 1.0e-08 for a number. */
static void write_real(double value, FILE *out) {
  const km_label label = km_real_text(value);
  const size_t end = strcspn(label.text, ".e");
  fprintf(out, "%.*s%s%s", (int)end, label.text, label.text[end] == 'e' ? ".0" : "",
          label.text + end);
}

/* Writes a parameter as text that is both YAML and JSON, and that preserves its type. */
static void write_parameter(km_value value, FILE *out) {
  if (value.type == KM_WORD)
    km_quoted_write(value.word, out);
  else if (value.type == KM_REAL)
    write_real(value.real, out);
  else
    fputs(km_value_text(value, &(km_label){0}), out);
  if (value.type == KM_REAL && !strpbrk(km_real_text(value.real).text, ".e")) fputs(".0", out);
}

km_status km_parameters_json(km_parameters parameters, char **json, km_error *err) {
  *json = NULL;
  size_t size;
  FILE *out = open_memstream(json, &size);
  if (out) fputc('{', out);
  for (size_t k = 0; out && k < parameters.count; k++) {
    fprintf(out, "%s\"%s\": ", k ? ", " : "", strchr(parameters.items[k].key, '.') + 1);
    write_parameter(parameters.items[k].value, out);
  }
  if (out) fputc('}', out);
  return km_text_stream_close(out, err);
}

km_status km_text_stream_close(FILE *out, km_error *err) {
  const bool failed = !out || ferror(out);
  if ((out && fclose(out) != 0) || failed)
    return km_fail(err, KM_ERR_MEMORY, "out of memory while writing out the study");
  return KM_OK;
}

static const char *choice_text(const km_key *key, km_scalar value) {
  return value.function ? value.function->name : key->choice((size_t)value.choice);
}

void km_scalar_write(const km_key *key, km_scalar value, FILE *out) {
  const bool is_real = key->kind == KM_KIND_REAL;
  if (key->word &&
      (is_real ? value.real == (double)key->word_value : value.integer == key->word_value))
    km_quoted_write(key->word, out);
  else if (is_real)
    write_real(value.real, out);
  else if (key->kind == KM_KIND_INTEGER)
    fprintf(out, "%" PRId64, value.integer);
  else if (key->kind == KM_KIND_PARAMETER)
    write_parameter(value.parameter, out);
  else if (key->kind == KM_KIND_SHAPE)
    fprintf(out, "\"%" PRId64 "x%" PRId64 "\"", value.shape.rows, value.shape.columns);
  else if (key->flags & KM_BOOLEAN)
    fputs(choice_text(key, value), out);
  else
    km_quoted_write(key->kind == KM_KIND_CHOICE ? choice_text(key, value) : value.text, out);
}

static size_t member_size(const km_key *key) {
  static const size_t sizes[] = {[KM_KIND_INTEGER] = sizeof(int64_t),
                                 [KM_KIND_REAL] = sizeof(double),
                                 [KM_KIND_CHOICE] = sizeof(int),
                                 [KM_KIND_SHAPE] = sizeof(km_shape),
                                 [KM_KIND_TEXT] = sizeof(const char *)};
  return sizes[key->kind];
}

km_scalar km_scalar_get(const km_key *key, const km_task *task) {
  if (key->kind == KM_KIND_PARAMETER)
    return (km_scalar){.parameter = km_parameters_get(task->parameters, key->name)};
  km_scalar value = {0};
  memcpy(&value, (const char *)task + key->offset, member_size(key));
  if (key->own.role) value.function = task->functions[key->own.role - km_roles];
  return value;
}

void km_scalar_set(const km_key *key, km_task *task, km_scalar value) {
  if (key->kind == KM_KIND_PARAMETER)
    km_parameters_find(task->parameters, key->name)->value = value.parameter;
  else
    memcpy((char *)task + key->offset, &value, member_size(key));
  if (key->own.role) task->functions[key->own.role - km_roles] = value.function;
}

const char *km_scalar_text(const km_key *key, const km_task *task, km_label *room) {
  const km_scalar value = km_scalar_get(key, task);
  if (key->kind == KM_KIND_TEXT) return value.text;
  if (key->kind == KM_KIND_CHOICE) return choice_text(key, value);
  if (key->kind == KM_KIND_PARAMETER) return km_value_text(value.parameter, room);
  *room = key->kind == KM_KIND_REAL ? km_real_text(value.real) : (km_label){0};
  if (key->kind == KM_KIND_INTEGER)
    snprintf(room->text, sizeof room->text, "%" PRId64, value.integer);
  if (key->kind == KM_KIND_SHAPE && value.shape.rows)
    snprintf(room->text, sizeof room->text, "%dx%d", (int)value.shape.rows,
             (int)value.shape.columns);
  return room->text;
}

/* Reals compare by their bytes because no value is -0, and a missing one is always the same NaN. */
static const void *bytes_of(const km_key *key, const km_task *task, size_t *size) {
  const char *member = (const char *)task + key->offset;
  *size = member_size(key);
  if (key->kind != KM_KIND_TEXT && !key->own.role) return member;
  const km_scalar value = km_scalar_get(key, task);
  if (key->own.role && !value.function) return member;
  const char *text = key->own.role ? value.function->name : value.text;
  if (!text) text = "";
  *size = strlen(text) + 1;
  return text;
}

bool km_scalar_differs(const km_key *key, const km_task *a, const km_task *b) {
  if (key->kind == KM_KIND_PARAMETER)
    return km_values_differ(km_scalar_get(key, a).parameter, km_scalar_get(key, b).parameter);
  size_t a_size, b_size;
  const void *x = bytes_of(key, a, &a_size), *y = bytes_of(key, b, &b_size);
  return a_size != b_size || memcmp(x, y, a_size) != 0;
}

uint64_t km_scalar_hash(uint64_t hash, const km_key *key, const km_task *task) {
  size_t size;
  const void *bytes = bytes_of(key, task, &size);
  return km_hash(hash, bytes, size);
}
