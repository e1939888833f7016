/** A study as it is stated, before its values are crossed: which key has which axis, and where. */
#ifndef KM_STUDY_SPEC_H
#define KM_STUDY_SPEC_H

#include "study/layer.h"
#include "study/options.h"

/** Each layer overrides the one before. --set keys join `base`, and are taken out of `cases`. */
typedef struct {
  km_key_list keys; /**< They last as long as the study. */
  km_layer defaults, base;
  km_layer *cases; /**< One empty case if the study has none. */
  size_t case_count;
} km_spec;

/** The spec lives in `storage`, borrows `path`, and must not be moved. */
km_status km_spec_parse(const char *text, size_t size, const char *path,
                        const km_study_options *options, const km_storage *storage, km_spec *out,
                        km_error *err);

/** The first statement of a key, not counting its default; NULL if there is none. */
const km_axis *km_spec_statement(const km_spec *spec, const km_key *key);

/** Bit s is set if some task has source s, or a graph of kind s. */
unsigned km_spec_sources(const km_spec *spec);
unsigned km_spec_graphs(const km_spec *spec);

#endif
