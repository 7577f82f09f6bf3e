/* Answers that owe nothing to libtricg: extended precision, CHOLMOD's own solves, dense LAPACK. */
#ifndef TEST_ORACLE_H
#define TEST_ORACLE_H

#include "problem.h"

/* The request's vectors hold an iterate whose residual is the reported one, up to the rounding of
 * evaluating it, and "converged" is claimed only if that meets the tolerance or is all rounding. */
void oracle_check_result(const problem *P, const tricg_request *request,
                         const tricg_result *result);

/* The same for P->f and P->z, and a report that came by way of the daemon. */
void oracle_check_report(const problem *P, bool converged, double residual, double relative,
                         double rtol);

double oracle_relative_residual(const problem *P);

/* |z - inv(K) f| in the norm of H, over |f| in that of inv(H). It cannot exceed the relative
 * residual, since no eigenvalue of the whitened K lies inside (-1, 1). */
double oracle_error(const problem *P);

/* The min(m, n) elliptic singular values, descending; to be released with free(). */
double *oracle_singular_values(const problem *P);

#endif
