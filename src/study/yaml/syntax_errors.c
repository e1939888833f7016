#include "study/yaml/syntax_errors.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

km_place km_source_place(const km_source *source, size_t line) {
  return (km_place){source->start.origin, source->start.line ? source->start.line + line : 0};
}

/* A line ends in LF, CRLF or CR. */
static bool ends_line(const km_source *source, size_t i) {
  if (source->text[i] != '\r') return source->text[i] == '\n';
  return i + 1 == source->size || (source->text[i + 1] != '\n' && source->text[i + 1] != '\0');
}

static size_t line_of(const km_source *source, size_t offset) {
  size_t line = 0;
  for (size_t i = 0; i < offset && i < source->size; i++) line += ends_line(source, i);
  return line;
}

static bool line_has(const km_source *source, size_t line, const char *bytes) {
  const size_t size = strlen(bytes);
  size_t at = 0;
  for (size_t i = 0; i + size <= source->size && at <= line; i++) {
    if (at == line && memcmp(source->text + i, bytes, size) == 0) return true;
    at += ends_line(source, i);
  }
  return false;
}

static void explain_bytes(const yaml_parser_t *parser, km_error *err) {
  if (!strstr(parser->problem, "control characters"))
    km_error_set(err,
                 "this is not valid UTF-8 or UTF-16 (%s). If it is Latin-1 or Windows-1252, "
                 "save it as UTF-8",
                 parser->problem);
  else if (parser->problem_value == 0)
    km_error_set(err, "found a NUL byte; a study is plain text, in UTF-8 or UTF-16");
  else
    km_error_set(err, "found the control character U+%04X; a study is plain text",
                 (unsigned)parser->problem_value);
}

static void explain_grammar(const yaml_parser_t *parser, const km_source *source, km_error *err) {
  static const char no_break_space[] = "\xC2\xA0";
  const size_t line = parser->problem_mark.line;
  km_phrase detail = {0};
  if (parser->context) km_phrase_add(&detail, " %s", parser->context);
  if (parser->context && source->start.line)
    km_phrase_add(&detail, " that starts on line %zu", parser->context_mark.line + 1);
  if (km_syntax_is_bad_escape(parser))
    km_phrase_add(&detail, ". Write the character itself, not an escape");
  else if (line_has(source, line, "```"))
    km_phrase_add(&detail, ". This line is a Markdown fence; remove it");
  else if (line_has(source, line, "\t"))
    km_phrase_add(&detail, ". This line has a tab; YAML is indented with spaces only");
  else if (line_has(source, line, no_break_space) ||
           (line > 0 && line_has(source, line - 1, no_break_space)))
    km_phrase_add(&detail, ". This line or the one above has a no-break space; retype its spaces");
  else if (strstr(parser->problem, "mapping values"))
    km_phrase_add(&detail, ". Check the indentation, and that a space follows each key's colon");
  km_error_set(err, "not valid YAML: %s%s", parser->problem, detail.text);
}

void km_syntax_explain(const yaml_parser_t *parser, const km_source *source, km_error *err) {
  size_t line = parser->problem_mark.line;
  if (!parser->problem) {
    km_error_set(err, "out of memory while reading YAML");
  } else if (parser->error == YAML_READER_ERROR) {
    explain_bytes(parser, err);
    line = line_of(source, parser->problem_offset);
  } else {
    explain_grammar(parser, source, err);
  }
  km_error_prefix(err, "%s", km_place_text(km_source_place(source, line)).text);
}

/* Without its tag, Python's range(2, 20, 3) would be the list 2, 20, 3. */
const char *km_syntax_tag_advice(const char *tag) {
  static const char standard[] = "tag:yaml.org,2002:";
  const size_t length = strlen(standard);
  if (strncmp(tag, standard, length) == 0 && km_is_among(tag + length, "int float str seq map"))
    return "remove it";
  return "write the values out, or " KM_PLAIN_VALUES_ADVICE;
}

bool km_syntax_is_bad_escape(const yaml_parser_t *parser) {
  return parser->problem && strstr(parser->problem, "invalid Unicode character escape");
}

enum { ESCAPE = 6, PAIR = 2 * ESCAPE, HIGH = 0xD800, LOW = 0xDC00, SURROGATES = 0x400 };

/* Returns the ten data bits of a \u escape in the surrogate block from `first`, or else -1. */
static long surrogate_bits(const char escape[ESCAPE], long first) {
  if (escape[0] != '\\' || escape[1] != 'u') return -1;
  const char digits[] = {escape[2], escape[3], escape[4], escape[5], '\0'};
  const long bits = strtol(digits, NULL, 16) - first;
  return bits >= 0 && bits < SURROGATES ? bits : -1;
}

size_t km_syntax_join_surrogates(char *text, size_t size) {
  size_t from = 0, to = 0;
  while (from < size) {
    const long high = from + PAIR <= size ? surrogate_bits(text + from, HIGH) : -1;
    const long low = high >= 0 ? surrogate_bits(text + from + ESCAPE, LOW) : -1;
    if (low >= 0) {
      to += (size_t)snprintf(text + to, PAIR, "\\U%08X",
                             (unsigned)(0x10000 + high * SURROGATES + low));
      from += PAIR;
      continue;
    }
    if (text[from] == '\\' && from + 1 < size) text[to++] = text[from++];
    text[to++] = text[from++];
  }
  return to;
}
