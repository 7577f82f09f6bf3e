/* Sending right-hand sides. */
#ifndef CLIENT_SOLVE_H
#define CLIENT_SOLVE_H

#include "handle.h"

typedef struct client_column {
    const double *b, *c; /* NULL is zero */
    double *x, *y;
    tricg_client_result *result;
    bool apart; /* the caller means them as blocks */

    /* These count only in a request's first column: */
    bool whole_f, whole_z;  /* the user gave them so, which decides how a NaN is reported */
    int64_t solved, unsent; /* columns of the same call before this request, and after it */
} client_column;

/* Whether they are anything but the halves of whole vectors. */
static inline bool client_are_apart(int64_t m, const double *b, const double *c, const double *x,
                                    const double *y)
{
    return (b ? (uintptr_t)c != (uintptr_t)b + m * sizeof *b : c != NULL) ||
           (uintptr_t)y != (uintptr_t)x + m * sizeof *x;
}

/* One request of up to PROTO_COLUMNS_MAX columns. If there are several they are independent, and
 * use no history. With n = 0, vectors that are not apart are whole. client->reply has "results", an
 * object for each. */
tricg_client_code client_solve_columns(tricg_client *client, const char *name, int64_t m, int64_t n,
                                       const client_column *columns, int count, bool use_guess);

#endif
