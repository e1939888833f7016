/** Quantities as people read them. The text is returned by value, for use as a printf argument. */
#ifndef KM_BASE_UNITS_H
#define KM_BASE_UNITS_H

typedef struct {
  char text[40];
} km_label;

/** "1.5 GiB" */
km_label km_bytes_text(double bytes);

/** "42 s", "3 min 05 s", "2 h 10 min" */
km_label km_duration_text(double seconds);

/** The shortest decimal that reads back as `value`. */
km_label km_real_text(double value);

#endif
