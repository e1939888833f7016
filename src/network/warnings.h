/** The signs that a built network is not what its user takes it for. Studies and Memory share them.
 */
#ifndef KM_NETWORK_WARNINGS_H
#define KM_NETWORK_WARNINGS_H

#include "network/recipe.h"

typedef enum {
  KM_WARN_DEPENDENT, /**< The patterns are linearly dependent. This one is only a note. */
  KM_WARN_LINKS,
  KM_WARN_UNCONVERGED,
  /** The warnings before this one are about learning. The others say that results may mislead. */
  KM_FIRST_RESULT_WARNING,
  KM_WARN_CONJUGATED = KM_FIRST_RESULT_WARNING,
  KM_WARN_NO_MEMORY,
  KM_WARN_FEW_BITS,
  KM_NETWORK_WARNINGS
} km_network_warning;

/** A built network, and the length of the trials that will run on it. */
typedef struct {
  const km_recipe *recipe;
  const km_learn_report *report;
  double cycles;
} km_warning_subject;

/** Tells whether a mean field is so weak that it removes under a tenth of a cue's error in the
 *  trial's length, or in ten cycles if that is longer. */
bool km_field_is_idle(double field, double cycles);

/** Returns a warning's cause and remedy, or an empty phrase if it does not apply. */
km_phrase km_network_warning_text(km_network_warning warning, km_warning_subject subject);

#endif
