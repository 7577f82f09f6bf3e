/* The residual histories of a submission, for --trace and --plot. Starts zeroed. */
#ifndef CTL_TRACES_H
#define CTL_TRACES_H

#include "arguments.h"
#include "client.h"
#include "io/plot.h"

typedef struct traces {
    curve *curves; /* of the relative residual */
    double *norms; /* of each right-hand side */
    double **values;
    int64_t count;
} traces;

static inline bool traces_are_wanted(const arguments *given)
{
    return given->flag[FLAG_TRACE] || given->flag[FLAG_PLOT];
}

/* Finds out whether the files can be written. */
bool traces_check(const arguments *given, failure *why);

/* Adds those of the client's last reply. False if memory ran out, or the reply is wrong. */
bool traces_take(traces *T, const tricg_client *client);

bool traces_write(const traces *T, const arguments *given, failure *why);
void traces_free(traces *T);

#endif
