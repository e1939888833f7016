/** Texts that libyaml cannot read, or that are no study: what to mend, and what to tell the user.
 */
#ifndef KM_STUDY_YAML_SYNTAX_ERRORS_H
#define KM_STUDY_YAML_SYNTAX_ERRORS_H

#include "base/text.h"

#include <yaml.h>

#define KM_COMMA_ADVICE                                                                            \
  "A number has no thousands separator or decimal comma; a list goes in [brackets]"
#define KM_PLAIN_VALUES_ADVICE                                                                     \
  "in Python, convert values with list(), .tolist() or float() before dumping them"

/** A text, and where it starts. */
typedef struct {
  const char *text;
  size_t size;
  km_place start;
} km_source;

/** The place of a line, counted from 0 as libyaml does. An argument has no lines. */
km_place km_source_place(const km_source *source, size_t line);

/** Sets the message for a parser that has failed. */
void km_syntax_explain(const yaml_parser_t *parser, const km_source *source, km_error *err);

/** What to do about a tag, which a study never has. */
const char *km_syntax_tag_advice(const char *tag);

/** Whether the parser failed on an escape that is no character, such as half a surrogate pair. */
bool km_syntax_is_bad_escape(const yaml_parser_t *parser);

/** Rewrites in place JSON's surrogate pairs, such as \ud83d\ude00, as YAML's escapes of eight
 *  digits. Returns the new size. */
size_t km_syntax_join_surrogates(char *text, size_t size);

#endif
