/** Explains YAML syntax errors to the user, and repairs JSON escapes that libyaml refuses. */
#ifndef KM_STUDY_YAML_SYNTAX_ERRORS_H
#define KM_STUDY_YAML_SYNTAX_ERRORS_H

#include "base/text.h"

#include <yaml.h>

#define KM_COMMA_ADVICE                                                                            \
  "A number has no thousands separator or decimal comma; a list goes in [brackets]"
#define KM_PLAIN_VALUES_ADVICE                                                                     \
  "in Python, convert values with list(), .tolist() or float() before dumping them"

/** A YAML text, and the place where it starts. */
typedef struct {
  const char *text;
  size_t size;
  km_place start;
} km_source;

/** Converts libyaml's line number, counted from 0, to a place. An argument has no line number. */
km_place km_source_place(const km_source *source, size_t line);

/** Sets the message for a parser that has failed. */
void km_syntax_explain(const yaml_parser_t *parser, const km_source *source, km_error *err);

/** Returns advice for a user whose study has this YAML tag, since no tag is allowed. */
const char *km_syntax_tag_advice(const char *tag);

/** Tells whether the parser failed on an invalid Unicode escape, such as half a surrogate pair. */
bool km_syntax_is_bad_escape(const yaml_parser_t *parser);

/** Rewrites in place JSON's surrogate pairs, such as \ud83d\ude00, as YAML's escapes of eight
 *  digits. Returns the new size. */
size_t km_syntax_join_surrogates(char *text, size_t size);

#endif
