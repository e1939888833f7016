#include "study/values/range.h"

#include "study/limits.h"
#include "study/spelling.h"

#include <float.h>
#include <math.h>

enum { FROM, TO, STEP, COUNT, FACTOR, FIELDS };
static const char *const field_names[FIELDS] = {"from", "to", "step", "count", "factor"};

/* A value within this fraction of a step of the end counts as the end, as for step 0.333333333. */
enum { SLACK = 1000000 };

static km_status find_fields(const km_key *key, const km_node *node, const km_node *fields[FIELDS],
                             km_error *err) {
  for (size_t i = 0; i < node->count; i += 2) {
    const km_node *name = node->children[i];
    size_t field = 0;
    while (field < FIELDS && !km_spelling_is(name->text, field_names[field])) field++;
    if (field == FIELDS)
      return km_refuse(err, name->place,
                       "%s: a range has from, to, and step, count or factor, not '%s'", key->name,
                       km_excerpt(name->text).text);
    if (fields[field])
      return km_refuse(err, name->place, "%s: %s is given twice", key->name, field_names[field]);
    fields[field] = node->children[i + 1];
  }
  const int spacings = !!fields[STEP] + !!fields[COUNT] + !!fields[FACTOR];
  const bool spaced = spacings == 1 || (spacings == 0 && key->kind == KM_KIND_INTEGER);
  if (!fields[FROM] || !fields[TO] || !spaced)
    return km_refuse(err, node->place,
                     "%s: a range needs from, to, and one of step, count and factor", key->name);
  return KM_OK;
}

km_key km_range_key(const char *name, bool whole) {
  if (!whole) return (km_key){name, KM_KIND_REAL, .low.real = -DBL_MAX, .high.real = DBL_MAX};
  return (km_key){name, KM_KIND_INTEGER, .low.integer = -INT64_MAX / 2,
                  .high.integer = INT64_MAX / 2};
}

/* Returns the key that parses one field of a range. An end cannot be the key's special word, so
 * every value between the ends is in bounds. */
static km_key field_key(const km_key *key, size_t field) {
  if (field == COUNT)
    return (km_key){.kind = KM_KIND_INTEGER, .low.integer = 1, .high.integer = KM_MAX_RANGE_LENGTH};
  if (field == FACTOR || (field == STEP && key->kind == KM_KIND_REAL))
    return km_range_key(NULL, false);
  if (field == STEP)
    return (km_key){.kind = KM_KIND_INTEGER, .low.integer = -INT64_MAX, .high.integer = INT64_MAX};
  km_key end = *key;
  end.word = NULL;
  return end;
}

static km_status parse_fields(const km_key *key, const km_node *fields[FIELDS],
                              km_scalar values[FIELDS], km_error *err) {
  for (size_t field = 0; field < FIELDS; field++) {
    if (!fields[field]) continue;
    const km_phrase name = km_phrase_of("%s: %s", key->name, field_names[field]);
    km_key reader = field_key(key, field);
    reader.name = name.text;
    const km_status status = km_scalar_parse(&reader, fields[field], &values[field], err);
    if (status != KM_OK) return status;
  }
  return KM_OK;
}

static km_decimal decimal_of(const km_range *range, km_scalar value) {
  return range->whole ? (km_decimal){value.integer, 0} : km_decimal_of(value.real);
}

/* Gives the first `count` of from, to and step one exponent, so that they add like integers. */
static bool align(const km_range *range, size_t count, km_decimal *numbers) {
  const km_scalar values[] = {range->from, range->to, range->spacing};
  int exponent = DBL_MAX_10_EXP;
  for (size_t i = 0; i < count; i++) {
    numbers[i] = decimal_of(range, values[i]);
    if (numbers[i].exponent < exponent) exponent = numbers[i].exponent;
  }
  for (size_t i = 0; i < count; i++)
    if (!km_decimal_rescale(&numbers[i], exponent)) return false;
  return true;
}

static km_wide magnitude(km_wide value) { return value < 0 ? -value : value; }

/* The space_ functions complete a range, or return what is wrong with it. */
static const char *space_by_step(km_range *range, km_wide span, km_wide step) {
  if (step == 0) return "the step cannot be 0";
  if (step < 0 && span > 0) return "a negative step leads away from the end";
  const km_wide steps = magnitude(span) / magnitude(step), rest = magnitude(span) % magnitude(step);
  const bool lands = rest == 0 || (!range->whole && steps > 0 && rest <= magnitude(step) / SLACK);
  range->count = steps > KM_MAX_RANGE_LENGTH ? SIZE_MAX : (size_t)steps + (lands ? 1 : 2);
  range->stride = span < 0 ? -magnitude(step) : step;
  return NULL;
}

static const char *space_by_count(km_range *range, km_wide span, int64_t count) {
  range->count = (size_t)count;
  if (count == 1) return span == 0 ? NULL : "a count of 1 cannot include both ends";
  if (range->whole && span % (count - 1) != 0) return "this count does not give whole numbers";
  range->divisor = count - 1;
  range->first *= range->divisor;
  range->stride = span;
  return NULL;
}

static const char *space_evenly(km_range *range) {
  const bool by_count = range->spaced_by == COUNT;
  km_decimal numbers[FIELDS] = {0};
  if (!align(range, by_count ? 2 : 3, numbers))
    return "this range spans too many orders of magnitude; list its values";
  range->first = numbers[FROM].digits;
  range->divisor = 1;
  range->exponent = numbers[FROM].exponent;
  const km_wide span = numbers[TO].digits - numbers[FROM].digits;
  return by_count ? space_by_count(range, span, range->spacing.integer)
                  : space_by_step(range, span, numbers[STEP].digits);
}

static km_decimal geometric_term(const km_range *range, size_t index) {
  return km_decimal_times_power(decimal_of(range, range->from), km_decimal_of(range->spacing.real),
                                index);
}

static bool term_reaches_end(const km_key *key, const km_range *range, size_t index) {
  const double factor = range->spacing.real, slack = fmin(fabs(factor - 1), 1) / SLACK;
  const double term = km_decimal_quotient(geometric_term(range, index), 1);
  const double ratio = (range->whole ? round(term) : term) / km_scalar_number(key, range->to);
  return factor > 1 ? ratio >= 1 - slack : ratio <= 1 + slack;
}

static const char *space_by_factor(const km_key *key, km_range *range) {
  const double from = km_scalar_number(key, range->from), to = km_scalar_number(key, range->to);
  const double factor = range->spacing.real;
  if (factor <= 0 || factor == 1) return "the factor must be above 0, and cannot be 1";
  if (from == 0 || to == 0 || (from < 0) != (to < 0))
    return "a range with a factor cannot include or cross 0; list 0 beside it";
  if (factor > 1 && fabs(to) < fabs(from)) return "a factor above 1 leads away from the end";
  if (factor < 1 && fabs(to) > fabs(from)) return "a factor below 1 leads away from the end";
  /* Bisects for the first term that reaches the end, which then takes its place. */
  const bool single = range->whole ? range->from.integer == range->to.integer : from == to;
  size_t low = single ? 0 : 1, high = KM_MAX_RANGE_LENGTH;
  while (low < high) {
    const size_t middle = (low + high) / 2;
    if (term_reaches_end(key, range, middle))
      high = middle;
    else
      low = middle + 1;
  }
  range->count = low + 1;
  return NULL;
}

km_status km_range_parse(const km_key *key, const km_node *node, km_range *out, km_error *err) {
  const km_node *fields[FIELDS] = {0};
  km_scalar values[FIELDS] = {[STEP] = {.integer = 1}};
  km_status status = find_fields(key, node, fields, err);
  if (status == KM_OK) status = parse_fields(key, fields, values, err);
  if (status != KM_OK) return status;

  const int by = fields[COUNT] ? COUNT : fields[FACTOR] ? FACTOR : STEP;
  *out = (km_range){key->kind == KM_KIND_INTEGER, .from = values[FROM], .to = values[TO],
                    .spacing = values[by], .spaced_by = by};
  const char *fault = by == FACTOR ? space_by_factor(key, out) : space_evenly(out);
  if (fault) return km_refuse(err, node->place, "%s: %s", key->name, fault);
  if (out->count > KM_MAX_RANGE_LENGTH)
    return km_refuse(err, node->place, "%s: this range has more values than the limit of %d",
                     key->name, KM_MAX_RANGE_LENGTH);
  return KM_OK;
}

km_scalar km_range_at(const km_range *range, size_t index) {
  if (index + 1 == range->count) return range->to;
  if (range->spaced_by == FACTOR) {
    const km_decimal term = geometric_term(range, index);
    return range->whole ? (km_scalar){.integer = (int64_t)km_decimal_round(term)}
                        : (km_scalar){.real = km_decimal_quotient(term, 1)};
  }
  const km_wide digits = range->first + (km_wide)index * range->stride;
  if (range->whole) return (km_scalar){.integer = (int64_t)(digits / range->divisor)};
  return (km_scalar){
      .real = km_decimal_quotient((km_decimal){digits, range->exponent}, range->divisor)};
}

void km_range_write(const km_range *range, FILE *out) {
  const km_key end = km_range_key(NULL, range->whole),
               spacing = field_key(&end, (size_t)range->spaced_by);
  fputs("{from: ", out);
  km_scalar_write(&end, range->from, out);
  fputs(", to: ", out);
  km_scalar_write(&end, range->to, out);
  fprintf(out, ", %s: ", field_names[range->spaced_by]);
  km_scalar_write(&spacing, range->spacing, out);
  fputc('}', out);
}
