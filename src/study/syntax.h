/** What to tell the user when libyaml cannot read a text. */
#ifndef KM_STUDY_SYNTAX_H
#define KM_STUDY_SYNTAX_H

#include "base/text.h"

#include <yaml.h>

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

#endif
