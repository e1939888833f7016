#include "patterns/files/text/row.h"

km_status km_notation_follow(km_notation *n, const km_field *field, km_place place, km_error *err) {
  if (!field->decimal_mark) {
    n->has_whole_numbers |= field->value != 0;
    return KM_OK;
  }
  if (!n->mark) {
    n->mark = field->decimal_mark;
    n->place = place;
    n->example = km_excerpt(field->text);
  }
  n->is_certain |= !field->may_be_grouped;
  if (field->decimal_mark == n->mark) return KM_OK;
  return km_refuse(err, place,
                   "'%s' and line %zu's '%s' mix points and commas. Use one decimal mark, and no "
                   "separator of thousands",
                   km_excerpt(field->text).text, n->place.line, n->example.text);
}

/* Points separate thousands only in locales with decimal commas, and their files have semicolons
 * between values. */
km_status km_notation_check(const km_notation *n, char separator, km_error *err) {
  const bool may_group =
      n->mark == ',' || (n->mark == '.' && separator == ';' && n->has_whole_numbers);
  if (n->is_certain || !may_group) return KM_OK;
  return km_refuse(err, n->place,
                   "'%s' may have three decimals or a separator of thousands, and no other number "
                   "tells which. Save without such separators, or with more decimals",
                   n->example.text);
}
