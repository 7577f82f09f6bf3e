#include "answer.h"

#include "fail.h"

#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static const char *const STATUSES[] = {
    [TRICG_CLIENT_CONVERGED] = "converged", [TRICG_CLIENT_ITERATION_LIMIT] = "iteration_limit",
    [TRICG_CLIENT_DEADLINE] = "deadline",   [TRICG_CLIENT_STAGNATED] = "stagnated",
    [TRICG_CLIENT_CANCELLED] = "cancelled", [TRICG_CLIENT_INCONSISTENT] = "inconsistent",
};

typedef struct field {
    const char *name;
    mxArray *value;
} field;

/* The first element gives the struct array its fields. */
static void fill(mxArray *structs, int element, const field *fields, int count)
{
    for (int i = 0; i < count; i++) {
        if (element == 0) {
            mxAddField(structs, fields[i].name);
        }
        mxSetFieldByNumber(structs, element, i, fields[i].value);
    }
}

static mxArray *matrix(const double *values, int64_t rows, int columns)
{
    mxArray *made = mxCreateDoubleMatrix(rows, columns, mxREAL);
    if (rows > 0 && columns > 0) {
        memcpy(mxGetPr(made), values, rows * columns * sizeof *values);
    }
    return made;
}

static mxArray *results(const call *C)
{
    mxArray *made = mxCreateStructMatrix(1, C->columns, 0, NULL);
    for (int i = 0; i < C->columns; i++) {
        const tricg_client_result *R = &C->results[i];
        tricg_client_status status =
            R->status < COUNT(STATUSES) ? R->status : TRICG_CLIENT_STAGNATED;
        const field fields[] = {
            {"converged", mxCreateLogicalScalar(status == TRICG_CLIENT_CONVERGED)},
            {"status", mxCreateString(STATUSES[status])},
            {"method", mxCreateString(R->method)},
            {"iterations", mxCreateDoubleScalar((double)R->iterations)},
            {"residual", mxCreateDoubleScalar(R->residual)},
            {"relative_residual", mxCreateDoubleScalar(R->relative_residual)},
            {"backward_error", mxCreateDoubleScalar(R->backward_error)},
            {"x_error", mxCreateDoubleScalar(R->x_error)},
            {"y_error", mxCreateDoubleScalar(R->y_error)},
            {"unshifted_residual", mxCreateDoubleScalar(R->unshifted_residual)},
            {"weight", mxCreateString(R->weight)},
            {"deflation", mxCreateDoubleScalar(R->deflation)},
            {"seconds", mxCreateDoubleScalar(R->seconds)},
            {"version", mxCreateDoubleScalar((double)R->version)},
            {"inverse", mxCreateString(R->inverse)},
            {"norm", mxCreateString(R->diagonal_norm ? "diagonals" : "blocks")},
            {"measured", mxCreateLogicalScalar(R->measured)},
            {"singular", mxCreateLogicalScalar(R->singular)},
            {"notice", mxCreateString(R->notice)},
        };
        fill(made, i, fields, COUNT(fields));
    }
    return made;
}

static mxArray *spectrum(const tricg_client_spectrum *S)
{
    mxArray *made = mxCreateStructMatrix(1, 1, 0, NULL);
    const field fields[] = {
        {"singular", mxCreateLogicalScalar(S->singular)},
        {"errors", matrix(S->errors, S->count, 1)},
        {"vectors", matrix(S->vectors, S->length, S->vectors ? S->count : 0)},
        {"weight", mxCreateString(S->weight)},
        {"version", mxCreateDoubleScalar((double)S->version)},
    };
    fill(made, 0, fields, COUNT(fields));
    return made;
}

static mxArray *pair(mxArray *first, mxArray *second)
{
    mxArray *made = mxCreateCellMatrix(1, 2);
    mxSetCell(made, 0, first);
    mxSetCell(made, 1, second);
    return made;
}

mxArray *answer_of(const call *C)
{
    if (C->kind == CALL_SOLVE) {
        return pair(matrix(C->z, C->m + C->n, C->columns), results(C));
    }
    if (C->kind == CALL_SVD) {
        return pair(matrix(C->spectrum.values, C->spectrum.count, 1), spectrum(&C->spectrum));
    }
    const char *json = tricg_client_reply(C->client);
    if (!json) {
        fail(TRICG_CLIENT_NO_MEMORY, "out of memory for the reply");
    }
    mxArray *made = mxCreateCellMatrix(1, 1);
    mxSetCell(made, 0, mxCreateString(json));
    return made;
}
