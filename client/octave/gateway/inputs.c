#include "inputs.h"

#include "fail.h"

#include <math.h>
#include <string.h>

static bool is_real_matrix(const mxArray *array, bool sparse)
{
    return mxIsDouble(array) && !mxIsComplex(array) && (bool)mxIsSparse(array) == sparse &&
           mxGetNumberOfDimensions(array) == 2;
}

double input_number(const mxArray *array)
{
    if (!is_real_matrix(array, false) || mxGetNumberOfElements(array) != 1) {
        fail(TRICG_CLIENT_INVALID, "a real number is needed");
    }
    return mxGetScalar(array);
}

void input_text(const mxArray *array, char text[TEXT_SIZE])
{
    text[0] = '\0';
    if (!mxIsEmpty(array) &&
        (!mxIsChar(array) || mxGetM(array) != 1 || mxGetString(array, text, TEXT_SIZE) != 0)) {
        fail(TRICG_CLIENT_INVALID, "a line of text is needed, of under %d bytes", TEXT_SIZE);
    }
}

static int64_t input_order(const mxArray *array)
{
    double order = input_number(array);
    if (!(order >= 0 && order <= INT32_MAX && order == floor(order))) {
        fail(TRICG_CLIENT_INVALID, "%g is not the order of a block", order);
    }
    return (int64_t)order;
}

/* A copy of `from`, unless that is NULL. */
static void *owned_array(call *C, const void *from, size_t count, size_t size)
{
    void *array = call_allocate(C, count * size);
    if (!array) {
        fail(TRICG_CLIENT_NO_MEMORY, "out of memory for a copy of the arguments");
    }
    return from && count > 0 ? memcpy(array, from, count * size) : array;
}

/* So that the daemon's messages count as the user does. */
static mwIndex *counted_from_one(call *C, const mwIndex *indices, size_t count)
{
    mwIndex *copy = owned_array(C, NULL, count, sizeof *copy);
    for (size_t i = 0; i < count; i++) {
        copy[i] = indices[i] + 1;
    }
    return copy;
}

static tricg_client_matrix copy_matrix(call *C, const mxArray *array)
{
    if (!is_real_matrix(array, true)) {
        fail(TRICG_CLIENT_INVALID, "a real sparse matrix is needed");
    }
    size_t cols = mxGetN(array);
    const mwIndex *offsets = mxGetJc(array);
    size_t entries = offsets[cols];
    return (tricg_client_matrix){
        .size = sizeof(tricg_client_matrix),
        .layout = TRICG_CLIENT_CSC,
        .index_bytes = sizeof(mwIndex),
        .rows = (int64_t)mxGetM(array),
        .cols = (int64_t)cols,
        .entries = (int64_t)entries,
        .base = 1,
        .row = counted_from_one(C, mxGetIr(array), entries),
        .col = counted_from_one(C, offsets, cols + 1),
        .value = owned_array(C, mxGetPr(array), entries, sizeof(double)),
    };
}

void input_matrices(call *C, const mxArray *const *arrays)
{
    for (int i = 0; i < BLOCK_COUNT; i++) {
        if (mxGetM(arrays[i]) > 0 || mxGetN(arrays[i]) > 0) {
            C->blocks[i] = copy_matrix(C, arrays[i]);
        }
    }
}

static void check_vectors(const mxArray *array, const char *name, size_t rows)
{
    if (!is_real_matrix(array, false) || mxGetN(array) > INT32_MAX) {
        fail(TRICG_CLIENT_INVALID, "%s must be a full real matrix", name);
    }
    if ((size_t)mxGetM(array) != rows) {
        fail(TRICG_CLIENT_INVALID, "%s is %zu by %zu, but needs the %zu rows of K", name,
             (size_t)mxGetM(array), (size_t)mxGetN(array), rows);
    }
}

void input_right_hand_sides(call *C, const mxArray *const *arrays)
{
    C->m = input_order(arrays[0]);
    C->n = input_order(arrays[1]);
    const mxArray *f = arrays[2];
    const mxArray *guess = arrays[3];
    size_t rows = C->m + C->n;
    check_vectors(f, "f", rows);
    C->columns = (int)mxGetN(f);
    C->use_guess = !mxIsEmpty(guess);
    if (C->use_guess) {
        check_vectors(guess, "the guess", rows);
        if (C->columns != 1 || mxGetN(guess) != 1) {
            fail(TRICG_CLIENT_INVALID, "with a guess, f and the guess must each be one column");
        }
    }
    C->f = owned_array(C, mxGetPr(f), rows * C->columns, sizeof *C->f);
    C->z = owned_array(C, C->use_guess ? mxGetPr(guess) : NULL, rows * C->columns, sizeof *C->z);
    C->results = owned_array(C, NULL, C->columns, sizeof *C->results);
}
