/* The right-hand sides and guesses of a submission, from the files that its flags name. */
#ifndef CTL_VECTORS_H
#define CTL_VECTORS_H

#include "arguments.h"
#include "io/matrix.h"

typedef struct vectors {
    const arguments *given;
    matrix file[FLAG_COUNT]; /* for -b, -c, --rhs and --guess */
    reading how[FLAG_COUNT];
    bool only_a;           /* M and N are identities, so nothing else fixes which way round A is */
    int64_t m, n, columns; /* once fitted */
} vectors;

/* Free it whether or not this succeeds. */
bool vectors_read(vectors *V, const arguments *given, failure *why);

/* Checks the files against the system's sizes and each other. Rows count as columns if only they
 * fit. Prints the warnings of their reading. */
bool vectors_fit(vectors *V, int64_t m, int64_t n, failure *why);

/* Fills f, and z if there is a guess; each has m + n values. */
void vectors_column(const vectors *V, int64_t column, double *f, double *z);

void vectors_free(vectors *V);

#endif
