/* TriCG, TriCG-DR and D-TriCG as an inverse, on a system whose M and N are factored. */
#ifndef TCG_ITERATION_H
#define TCG_ITERATION_H

#include "inverse/inverse.h"

/* A request's learner gives TriCG-DR, its subspace D-TriCG, and neither of them TriCG. */
extern const tcg_inverse_kind TCG_ITERATION_INVERSE;

#endif
