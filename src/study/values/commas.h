/** Numbers that YAML splits at a comma: [1,024] is 1 and 24, and [0,5] is 0 and 5. */
#ifndef KM_STUDY_VALUES_COMMAS_H
#define KM_STUDY_VALUES_COMMAS_H

#include "study/keys.h"
#include "study/yaml/document.h"

/** Checks the value or list of a numeric key for thousands separators and decimal commas. Refuses a
 *  certain one, and warns of the first that is only likely. */
km_status km_commas_check(const km_key *key, const km_node *node, const km_log *log, km_error *err);

#endif
