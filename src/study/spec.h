/** A study as it is stated, before its values are crossed: which key has which axis, and where. */
#ifndef KM_STUDY_SPEC_H
#define KM_STUDY_SPEC_H

#include "study/axis.h"
#include "study/study.h"

/** The keys that one origin sets, such as the defaults, the file or one case. */
typedef struct {
  km_place place;
  const km_axis *axes[KM_MOST_KEYS]; /**< By row of the key table; NULL where there is none. */
} km_layer;

/** Each layer overrides the one before. --set keys join `base`, and are taken out of `cases`. */
typedef struct {
  km_layer defaults, base;
  km_layer *cases; /**< One empty case if the study has none. */
  size_t case_count;
} km_spec;

/** The spec lives in `storage`, and borrows `path`. */
km_status km_spec_parse(const char *text, size_t size, const char *path,
                        const km_study_options *options, const km_storage *storage, km_spec *out,
                        km_error *err);

/** The keys in force in one case. */
km_layer km_spec_case(const km_spec *spec, size_t index);

/** The first statement of a key, not counting its default; NULL if there is none. */
const km_axis *km_spec_statement(const km_spec *spec, size_t row);

/** Bit s is set if some task has source s. */
unsigned km_spec_sources(const km_spec *spec);

#endif
