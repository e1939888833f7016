/** What can be measured of a trial, beside its overlap. */
#ifndef KM_MEASURE_SETTINGS_H
#define KM_MEASURE_SETTINGS_H

enum { KM_MEASURE_TIME = 1, KM_MEASURE_ENDING = 2, KM_MEASURE_STABILITY = 4 };

enum { KM_RETRIEVED, KM_ON_ANOTHER_PATTERN, KM_SPURIOUS, KM_STILL_MOVING }; /**< The endings. */

/** The most oscillators for all eigenvalues, whose time goes with the cube. */
enum { KM_MOST_EIGENVALUES = 4096 };

#endif
