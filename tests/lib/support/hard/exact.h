/* The solutions of a hard system's data as given, which owe nothing to libtricg. */
#ifndef TEST_HARD_EXACT_H
#define TEST_HARD_EXACT_H

#include "hard.h"
#include "support/wide.h"

/* In the 2-norm, relative to the solution. An empty field's is zero, and a NaN is infinite. */
typedef struct distance {
    double field[2], worst, whole;
} distance;

typedef struct exact {
    wide *z;            /* to be released with free() */
    double uncertainty; /* the last correction, in the worse field */

    /* The most that a field moves, to first order, when every entry of K and f changes by a
     * relative DBL_EPSILON, over a few draws of the signs. */
    double sensitivity;
} exact;

void exact_solve(const hard_system *H, exact solutions[HARD_LOADS]);
distance exact_distance(const hard_system *H, const exact *E, const double *z);

#endif
