/** A folder of images. */
#ifndef KM_PATTERNS_FILES_FOLDER_H
#define KM_PATTERNS_FILES_FOLDER_H

#include "patterns/files/collector.h"

/** Reads the images in natural order, and notes what else is there. An image that cannot be read
 *  is an error, as leaving it out would change the set. */
km_status km_folder_read(const char *path, km_pattern_collector *collector, km_error *err);

#endif
