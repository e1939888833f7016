/** The keys that one origin sets, such as the defaults, the file or one case. */
#ifndef KM_STUDY_LAYER_H
#define KM_STUDY_LAYER_H

#include "study/axis.h"

typedef struct km_layer {
  km_place place;
  km_axis *axes;                /**< A list, in no order. */
  const struct km_layer *below; /**< What it overrides, or NULL. */
} km_layer;

/** C and P set the same quantity, so each displaces the other. Any other key is its own rival. */
const km_key *km_key_rival(const km_key *key);

/** The layer's own statement of a key, or NULL. */
const km_axis *km_layer_own(const km_layer *layer, const km_key *key);

/** The statement that is in force, here or below; or NULL. */
const km_axis *km_layer_find(const km_layer *layer, const km_key *key);

/** Where the key of this name is stated, or else the layer. */
km_place km_layer_place(const km_layer *layer, const char *name);

/** Adds a list of axes, whose keys the layer does not have. */
void km_layer_add(km_layer *layer, km_axis *axes);

/** Takes out a key and its rival. */
void km_layer_drop(km_layer *layer, const km_key *key);

#endif
