/** A nonlinear M: M w = U (conj(m)^(order - 1) W m^order), element by element, where m = U'w / n
 *  are the overlaps with the patterns. The middle matrix W may be the identity. */
#ifndef KM_COUPLING_HIGHER_ORDER_H
#define KM_COUPLING_HIGHER_ORDER_H

#include "coupling/coupling.h"

extern const km_form km_higher_order_form;

/** Creates the coupling, and takes over U and W even on failure. A zeroed `middle` means W = I. */
km_status km_higher_order_create(km_matrix *spins, km_matrix *middle, int order, double scale,
                                 km_coupling *out, km_error *err);

/** Local. Computes to = (from / n)^order, element by element. */
void km_raise_overlaps(const km_matrix *from, size_t n, int order, km_matrix *to);

#endif
