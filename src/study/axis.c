#include "study/axis.h"

#include "base/allocation.h"
#include "study/limits.h"
#include "study/paths.h"
#include "study/spelling.h"
#include "study/values/commas.h"

#include <string.h>

static size_t item_length(const km_item *item) { return item->range ? item->range->count : 1; }

static km_status keep_text(const km_key *key, km_place place, km_arena **strings, const char **text,
                           km_error *err) {
  if (key == &km_keys[KM_KEY_NAME] && !km_name_is_safe(*text))
    return km_refuse(err, place,
                     "name: '%s' cannot name a file. Use at most %d bytes, with no slash, control "
                     "character or leading dot",
                     km_excerpt(*text).text, KM_MAX_NAME_BYTES);
  if (key->is_path && key->is_path(*text)) return km_path_resolve(*text, place, strings, text, err);
  *text = km_arena_copy(strings, *text, strlen(*text), err);
  return *text ? KM_OK : KM_ERR_MEMORY;
}

/* Records a function's name, for loading later, with the folder that the name is relative to. */
static km_status keep_function(const km_key *key, const km_node *node, km_arena **strings,
                               km_scalar *value, km_error *err) {
  km_function named = {node->text, .role = key->own.role->name}, *alone = NULL;
  const km_status status = km_path_resolve(".", node->place, strings, &named.folder, err);
  if (status != KM_OK) return status;
  value->function = km_functions_add(&alone, &named, strings, err);
  return value->function ? KM_OK : KM_ERR_MEMORY;
}

/* A parameter's range is of integers if it is written in integers and is not spaced by a count. */
static km_key key_of_range(const km_key *key, const km_node *node) {
  if (key->kind != KM_KIND_PARAMETER) return *key;
  bool whole = true;
  for (size_t i = 0; i < node->count; i += 2)
    whole &= !km_spelling_is(node->children[i]->text, "count") &&
             km_is_plain_integer(node->children[i + 1]->text);
  return km_range_key(key->name, whole);
}

static bool takes_numbers(const km_key *key) {
  return km_key_is_numeric(key) || key->kind == KM_KIND_PARAMETER;
}

static km_status parse_item(const km_key *key, const km_node *node, const km_storage *storage,
                            km_item *item, km_error *err) {
  if (node->type == KM_NODE_MAPPING && takes_numbers(key)) {
    km_range *range = km_arena_allocate(storage->scratch, 1, sizeof *range, err);
    const km_key numbers = key_of_range(key, node);
    item->range = range;
    return range ? km_range_parse(&numbers, node, range, err) : KM_ERR_MEMORY;
  }
  const km_status status = km_scalar_parse(key, node, &item->value, err);
  if (status != KM_OK) return status;
  km_scalar *value = &item->value;
  if (key->own.role && value->choice == key->own.choice)
    return keep_function(key, node, storage->strings, value, err);
  if (key->kind == KM_KIND_PARAMETER && value->parameter.type == KM_WORD)
    return keep_text(key, node->place, storage->strings, &value->parameter.word, err);
  if (key->kind != KM_KIND_TEXT) return KM_OK;
  return keep_text(key, node->place, storage->strings, &value->text, err);
}

static bool says_none(const km_node *node) {
  return node->type == KM_NODE_NULL || km_spelling_is(node->text, "none") ||
         (node->type == KM_NODE_LIST && node->count == 0);
}

static km_status check_form(const km_key *key, km_place place, const km_node *node, km_error *err) {
  const bool list = node->type == KM_NODE_LIST;
  if (key->flags & KM_SINGLE_VALUE && (list || node->type == KM_NODE_MAPPING))
    return km_refuse(err, place, "%s takes a single value, not a list or a range", key->name);
  if (node->type == KM_NODE_NULL || (list && node->count == 0))
    return km_refuse(err, place, "%s has no value; expected %s", key->name,
                     km_key_accepts(key).text);
  if (list && node->count > KM_MAX_TASKS)
    return km_refuse(err, place, "%s has more values than the limit of %d tasks", key->name,
                     KM_MAX_TASKS);
  return KM_OK;
}

km_status km_axis_parse(const km_key *key, km_place place, const km_node *node,
                        const km_storage *storage, const km_log *log, km_axis **out,
                        km_error *err) {
  km_axis *axis = km_arena_allocate(storage->scratch, 1, sizeof *axis, err);
  if (!axis) return KM_ERR_MEMORY;
  *axis = (km_axis){key, place, .node = node};
  *out = axis;
  if (key->kind == KM_KIND_CASES || (key->flags & KM_SET && says_none(node))) return KM_OK;
  km_status status = check_form(key, place, node, err);
  if (status == KM_OK && takes_numbers(key)) status = km_commas_check(key, node, log, err);
  if (status != KM_OK) return status;

  const bool list = node->type == KM_NODE_LIST;
  axis->item_count = list ? node->count : 1;
  axis->items = km_arena_allocate(storage->scratch, axis->item_count, sizeof *axis->items, err);
  if (!axis->items) return KM_ERR_MEMORY;
  for (size_t i = 0; i < axis->item_count && status == KM_OK; i++) {
    status = parse_item(key, list ? node->children[i] : node, storage, &axis->items[i], err);
    axis->length = km_plus(axis->length, item_length(&axis->items[i]));
  }
  return status;
}

void km_axis_write(const km_axis *axis, FILE *out) {
  const km_key *key = axis->key;
  const bool list = axis->item_count != 1 || key->flags & KM_SET;
  if (list) fputc('[', out);
  for (size_t i = 0; i < axis->item_count; i++) {
    if (i > 0) fputs(", ", out);
    if (axis->items[i].range)
      km_range_write(axis->items[i].range, out);
    else
      km_scalar_write(key, axis->items[i].value, out);
  }
  if (list) fputc(']', out);
}

unsigned km_axis_choices(const km_axis *axis) {
  unsigned choices = 0;
  for (size_t i = 0; i < axis->item_count; i++) choices |= 1U << axis->items[i].value.choice;
  return choices;
}

km_scalar km_axis_at(const km_axis *axis, km_cursor cursor) {
  const km_item *item = &axis->items[cursor.item];
  if (!item->range) return item->value;
  const km_scalar number = km_range_at(item->range, cursor.index);
  if (axis->key->kind != KM_KIND_PARAMETER) return number;
  if (item->range->whole) return (km_scalar){.parameter = {KM_INTEGER, .integer = number.integer}};
  return (km_scalar){.parameter = {KM_REAL, .real = number.real}};
}

bool km_axis_advance(const km_axis *axis, km_cursor *cursor) {
  if (++cursor->index < item_length(&axis->items[cursor->item])) return true;
  cursor->index = 0;
  if (++cursor->item < axis->item_count) return true;
  cursor->item = 0;
  return false;
}
