/** Signs that a network is not what its user takes it for. A study and a Memory warn of the same.
 */
#ifndef KM_LEARN_DOUBTS_H
#define KM_LEARN_DOUBTS_H

#include "learn/learn.h"

enum { KM_DOUBT_CONJUGATED, KM_DOUBT_NO_MEMORY, KM_DOUBT_FEW_BITS, KM_DOUBTS };

/** A network, and the trials that will run on it. */
typedef struct {
  const km_learn_report *report;
  bool has_patterns; /**< False if J was given without any. */
  bool has_graph;
  double cycles;
} km_doubt_subject;

/** Returns the cause and the remedy of one KM_DOUBT_, or an empty phrase if it does not apply. */
km_phrase km_doubt(int kind, km_doubt_subject subject);

#endif
