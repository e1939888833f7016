/** Turns the functions that the key `measure` lists into rows of a study's measures. */
#ifndef KM_STUDY_OWN_MEASURES_H
#define KM_STUDY_OWN_MEASURES_H

#include "study/inputs.h"

/** Loads each function of the axis `measure`, which may be NULL, and adds it to the study's
 *  measures. A function f gets the columns measure.f and measure.f_sem. */
km_status km_add_own_measures(km_inputs *inputs, const km_axis *measure, km_error *err);

#endif
