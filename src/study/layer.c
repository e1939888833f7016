#include "study/layer.h"

const km_key *km_key_rival(const km_key *key) {
  const km_key *c = &km_keys[KM_KEY_C], *p = &km_keys[KM_KEY_P];
  return key == c ? p : key == p ? c : key;
}

const km_axis *km_layer_own(const km_layer *layer, const km_key *key) {
  const km_axis *axis = layer->axes;
  while (axis && axis->key != key) axis = axis->next;
  return axis;
}

const km_axis *km_layer_find(const km_layer *layer, const km_key *key) {
  const km_key *rival = km_key_rival(key);
  for (; layer; layer = layer->below)
    for (const km_axis *axis = layer->axes; axis; axis = axis->next)
      if (axis->key == key || axis->key == rival) return axis->key == key ? axis : NULL;
  return NULL;
}

km_place km_layer_place(const km_layer *layer, const char *name) {
  const km_axis *axis = km_layer_find(layer, km_key_named(name));
  return axis ? axis->place : layer->place;
}

void km_layer_add(km_layer *layer, km_axis *axes) {
  km_axis **end = &layer->axes;
  while (*end) end = &(*end)->next;
  *end = axes;
}

void km_layer_drop(km_layer *layer, const km_key *key) {
  for (km_axis **link = &layer->axes; *link;)
    if ((*link)->key == key || (*link)->key == km_key_rival(key))
      *link = (*link)->next;
    else
      link = &(*link)->next;
}
