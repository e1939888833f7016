/** Colour pictures in arrays, turned grey as PNG images are. */
#ifndef KM_PATTERNS_FILES_COLOUR_H
#define KM_PATTERNS_FILES_COLOUR_H

#include "patterns/files/collector.h"

/** `planes` holds the announced picture's red, green, blue and, if there are 4, opacity. */
km_status km_colour_flatten(const double *planes, size_t channels, double *grey,
                            km_pattern_collector *collector, km_error *err);

#endif
