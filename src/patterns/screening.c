#include "patterns/screening.h"

#include "base/text.h"

#include <math.h>

/* ---- Gathering */

static km_pixel_summary summarise(const double *values, size_t n, double gain) {
  km_pixel_summary s = {.count = n, .lowest = INFINITY, .highest = -INFINITY};
  for (size_t i = 0; i < n; i++) {
    const double x = gain * values[i];
    s.lowest = x < s.lowest ? x : s.lowest;
    s.highest = x > s.highest ? x : s.highest;
    s.sum += x;
    s.fractions += fabs(x) < 0x1p52 && x != (double)(int64_t)x;
  }
  return s;
}

static km_pixel_summary join(km_pixel_summary a, km_pixel_summary b) {
  if (!a.count || !b.count) return a.count ? a : b;
  return (km_pixel_summary){a.count + b.count, a.fractions + b.fractions,
                            a.lowest < b.lowest ? a.lowest : b.lowest,
                            a.highest > b.highest ? a.highest : b.highest, a.sum + b.sum};
}

static km_pixel_summary whole_of(const km_ends *ends) {
  return join(join(ends->first, ends->middle), ends->last);
}

static void append(km_ends *ends, km_pixel_summary next) {
  if (ends->length++ == 0) {
    ends->first = next;
  } else {
    ends->middle = join(ends->middle, ends->last);
    ends->last = next;
  }
}

static void overlay(km_ends *all, km_ends more) {
  *all = (km_ends){join(all->first, more.first), join(all->middle, more.middle),
                   join(all->last, more.last), more.length};
}

void km_screening_add(km_screening *s, const double *values, km_shape shape, double gain) {
  const size_t width = (size_t)shape.columns, n = (size_t)shape.rows * width;
  km_ends rows = {0};
  for (const double *row = values; row < values + n; row += width) {
    const km_ends columns = {summarise(row, 1, gain),
                             summarise(row + 1, width > 2 ? width - 2 : 0, gain),
                             summarise(row + width - 1, width > 1, gain), width};
    overlay(&s->columns, columns);
    append(&rows, whole_of(&columns));
  }
  overlay(&s->rows, rows);
  s->steps_of_first += s->patterns.length && values[0] == s->previous_first + 1;
  s->steps_of_last += s->patterns.length && values[n - 1] == s->previous_last + 1;
  s->previous_first = values[0];
  s->previous_last = values[n - 1];
  append(&s->patterns, whole_of(&rows));
}

/* ---- Outlying ends */

/* Returns whether the values at one end of an axis lie far outside the range of the rest. Chance
 * seldom doubles the range of many values, but often that of a few, so a small sample needs a wider
 * gap. */
static bool lies_apart(km_pixel_summary end, km_pixel_summary rest) {
  const double span = rest.highest - rest.lowest;
  if (!end.count || rest.count < 4 || span == 0) return false;
  const double excess = fmax(end.highest - rest.highest, rest.lowest - end.lowest);
  const bool is_small_part = rest.count >= 32 && rest.count >= 8 * end.count;
  if (excess >= (is_small_part ? 1 : 4) * span) return true;
  const double mean = end.sum / (double)end.count;
  return end.count >= 4 && rest.count >= 2 * end.count && end.lowest < end.highest &&
         fmax(mean - rest.highest, rest.lowest - mean) > span / 3;
}

/* Returns whether an end has only whole numbers while the rest are fractions or lie in [0, 1],
 * which suggests labels or a numeric header. */
static bool is_whole_among_fractions(km_pixel_summary end, km_pixel_summary rest) {
  if (end.fractions || end.highest <= 1 || rest.count < 3 * end.count) return false;
  return (rest.lowest >= 0 && rest.highest <= 1) ||
         (end.count >= 4 && end.lowest < end.highest && rest.fractions > rest.count / 2);
}

static bool is_outlying(const km_screening *s, km_pixel_summary end, km_pixel_summary middle,
                        km_pixel_summary other_end) {
  const km_pixel_summary rest = join(middle, other_end);
  return lies_apart(end, rest) || (middle.count >= 4 * end.count && lies_apart(end, middle)) ||
         (s->is_flat && is_whole_among_fractions(end, rest));
}

/* Warns if either end of an axis is an outlier, and returns whether it warned. */
static bool report_ends(const km_screening *s, const km_ends *ends, const char *part,
                        const char *advice, const char *path, const km_log *log) {
  const bool first = is_outlying(s, ends->first, ends->middle, ends->last);
  const bool last = is_outlying(s, ends->last, ends->middle, ends->first);
  if (!first && !last) return false;
  const km_pixel_summary none = {0};
  const km_pixel_summary odd = join(first ? ends->first : none, last ? ends->last : none);
  const km_pixel_summary rest =
      join(ends->middle, join(first ? none : ends->first, last ? none : ends->last));
  km_warn(log, "%s: the %s %s is unlike the others, with values from %g to %g against %g to %g. %s",
          path,
          !last   ? "first"
          : first ? "first and the last"
                  : "last",
          part, odd.lowest, odd.highest, rest.lowest, rest.highest, advice);
  return true;
}

/* ---- The shape of flat rows */

static const char header_advice[] =
    "If it is a header or a total, remove it, or in text put # before it";
static const char label_advice[] =
    "If the first column is a label or an index, set patterns.skip_columns; if the last is, "
    "patterns.skip_last_columns";

static bool is_square(size_t n) {
  const size_t side = (size_t)round(sqrt((double)n));
  return side >= 4 && side * side == n;
}

/* Returns a reason to think that an end column holds labels although it is no outlier, or NULL. */
static const char *sign_of_labels(const km_screening *s, bool has_shape) {
  const size_t steps = s->patterns.length - 1;
  if (steps >= 3 && s->steps_of_first == steps) return "the first column counts the rows";
  if (steps >= 3 && s->steps_of_last == steps) return "the last column counts the rows";
  if (!has_shape && is_square(s->columns.length - 1) &&
      !(s->columns.first.fractions && s->columns.last.fractions))
    return "a row has one value more than a square picture";
  return NULL;
}

static void report_rows(const km_screening *s, const km_pattern_settings *settings,
                        const km_log *log) {
  const char *path = settings->path;
  const bool has_shape = settings->size.rows > 0;
  const size_t count = s->patterns.length, n = s->columns.length;
  report_ends(s, &s->patterns, "row", header_advice, path, log);
  const char *sign = sign_of_labels(s, has_shape);
  if (!report_ends(s, &s->columns, "column", label_advice, path, log) && sign)
    km_warn(log, "%s: %s. %s", path, sign, label_advice);
  const bool is_round = count == 100 || count == 10000;
  if (!has_shape && count > 4 * n && is_square(count) && !is_round && !is_square(n))
    km_warn(log,
            "%s: each of its %zu rows is read as a pattern. If its %zu columns are the "
            "patterns, set patterns.axis: last",
            path, count, n);
}

/* ---- Radians */

static void report_unit(const km_screening *s, const km_pattern_settings *settings,
                        const km_log *log) {
  const double turn = 2 * M_PI + 1e-3; /* The margin allows for rounding in the file. */
  const km_pixel_summary all = whole_of(&s->patterns);
  const double largest = fmax(-all.lowest, all.highest);
  const bool is_scaled = s->is_image || !isnan(settings->black) || !isnan(settings->white);
  if (settings->unit == KM_UNIT_RADIANS && largest > 2 * turn)
    km_warn(log,
            "%s: its phases reach %g, which is many turns. If they are degrees or grey "
            "values, they do not suit patterns.unit: radians",
            settings->path, largest);
  if (settings->unit == KM_UNIT_PIXELS && !is_scaled && all.fractions && largest > 1 &&
      largest <= turn)
    km_warn(log,
            "%s: its values may be phases, but are stretched as greys. If they are, set "
            "patterns.unit: radians; if not, give patterns.black and patterns.white",
            settings->path);
}

void km_screening_report(const km_screening *s, const km_pattern_settings *settings,
                         const km_log *log) {
  static const char advice[] = "It is read like the rest";
  const char *path = settings->path;
  if (s->patterns.length == 0) return;
  if (!s->is_flat) {
    report_ends(s, &s->patterns, "picture", advice, path, log);
    report_ends(s, &s->rows, "row of the pictures", advice, path, log);
    report_ends(s, &s->columns, "column of the pictures", advice, path, log);
  } else if (settings->axis == KM_AXIS_LAST) {
    report_ends(s, &s->columns, "row", header_advice, path, log);
    report_ends(s, &s->patterns, "column", label_advice, path, log);
  } else {
    report_rows(s, settings, log);
  }
  report_unit(s, settings, log);
}

/* ---- Black and white on the full circle */

void km_shades_add(km_shades *s, const double *pixels, size_t n) {
  const double slack = 1e-6; /* Single precision may have missed black or white by this much. */
  const size_t seen = s->patterns++;
  if (s->without_black < seen && s->without_white < seen && s->without_grey < seen) return;
  size_t black = 0, white = 0;
  for (size_t i = 0; i < n; i++) {
    black += pixels[i] < slack;
    white += pixels[i] > 1 - slack;
  }
  s->without_black += s->without_black == seen && !black;
  s->without_white += s->without_white == seen && !white;
  s->without_grey += s->without_grey == seen && black + white == n;
}

km_status km_shades_check(const km_shades *s, const km_pattern_settings *settings,
                          const km_log *log, bool *warned, km_error *err) {
  if (settings->mapping != KM_FULL_CIRCLE || settings->levels) return KM_OK;
  const size_t stored = (size_t)settings->count;
  const bool is_blurred = settings->blur > 0; /* A blur rescales each picture to [0, 1]. */
  if (!is_blurred && (s->without_black >= stored || s->without_white >= stored)) return KM_OK;
  const char *name = settings->source == KM_SOURCE_FILE ? settings->path : "the alphabet";
  if (!is_blurred && s->without_grey >= stored)
    return km_fail(err, KM_ERR_INPUT,
                   "%s: the patterns have only black and white, which are one phase on the full "
                   "circle, so nothing would be stored. Set patterns.levels: 2",
                   name);
  if (!*warned)
    km_warn(log,
            "%s: black and white are one phase on the full circle. To keep them apart, "
            "set patterns.levels to the number of greys",
            name);
  *warned = true;
  return KM_OK;
}
