/** Formats quantities for people. The text is returned by value, for use as a printf argument. */
#ifndef KM_BASE_UNITS_H
#define KM_BASE_UNITS_H

typedef struct {
  char text[40];
} km_label;

/** Formats a size, such as "1.5 GiB". */
km_label km_bytes_text(double bytes);

/** Formats a duration, such as "42 s", "3 min 05 s" or "2 h 10 min". */
km_label km_duration_text(double seconds);

/** Returns the shortest decimal text that reads back as `value`. */
km_label km_real_text(double value);

#endif
