/** A spec is a study as the user wrote it, before it is expanded into tasks. It records the values
 *  of each key, and the place where they were written. */
#ifndef KM_STUDY_SPEC_H
#define KM_STUDY_SPEC_H

#include "study/axis.h"
#include "study/options.h"

/** A layer holds the keys that are set at one level: the defaults, the study file, or one case. */
typedef struct km_layer {
  km_place place;
  km_axis *axes;                /**< A linked list, in no particular order. */
  const struct km_layer *below; /**< The layer that this one overrides, or NULL. */
} km_layer;

/** Returns the axis that this layer itself gives a key, or NULL. */
const km_axis *km_layer_own(const km_layer *layer, const km_key *key);

/** Returns a key's axis from this layer or the nearest one below that has it, or NULL. C and P set
 *  one quantity, so either hides the other in the layers below. */
const km_axis *km_layer_find(const km_layer *layer, const km_key *key);

/** Returns, for a message, the place of the named key's axis, or of the layer if there is none. */
km_place km_layer_place(const km_layer *layer, const char *name);

/** Appends a list of axes. The layer must not have their keys already. */
void km_layer_add(km_layer *layer, km_axis *axes);

/** Removes a key's axis from this layer. For C or P, it removes both. */
void km_layer_drop(km_layer *layer, const km_key *key);

/** Each case overrides `base`, which overrides `defaults`. A --set goes into `base`, and its key is
 *  removed from the cases. */
typedef struct {
  km_key_list keys; /**< The list is stored in the study, and outlives the spec. */
  km_layer defaults, base;
  km_layer *cases; /**< A study without cases has one empty layer here. */
  size_t case_count;
} km_spec;

/** Parses a study's text and options. `out` points into `storage` and `path`, and must not move. */
km_status km_spec_parse(const char *text, size_t size, const char *path,
                        const km_study_options *options, const km_storage *storage, km_spec *out,
                        km_error *err);

/** Returns a key's axis in `base`, or else in the first case that sets it, or else NULL. */
const km_axis *km_spec_statement(const km_spec *spec, const km_key *key);

/** These return a mask in which bit s is set if some task has pattern source s, or graph kind s. */
unsigned km_spec_sources(const km_spec *spec);
unsigned km_spec_graphs(const km_spec *spec);

#endif
