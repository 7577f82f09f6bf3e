#include "vectors.h"

#include <inttypes.h>
#include <string.h>

static const flag_id FILES[] = {FLAG_B, FLAG_C, FLAG_RHS, FLAG_GUESS};

enum { FILE_COUNT = sizeof FILES / sizeof *FILES };

bool vectors_read(vectors *V, const arguments *given, failure *why)
{
    *V = (vectors){.given = given};
    bool ok = true;
    for (int i = 0; ok && i < FILE_COUNT; i++) {
        const char *path = given->flag[FILES[i]];
        ok = !path || matrix_read(path, &V->file[FILES[i]], why);
    }
    return ok;
}

static bool fit(vectors *V, flag_id id, failure *why)
{
    matrix *X = &V->file[id];
    const char *path = V->given->flag[id];
    int64_t length = id == FLAG_B ? V->m : id == FLAG_C ? V->n : V->m + V->n;
    if (X->rows == 1 && length != 1 && X->cols == length) {
        *X = (matrix){length, 1, X->count, X->capacity, X->col, X->row, X->value};
    }
    if (X->rows != length) {
        return failure_set(why, "%s has %" PRId64 " rows, but %s needs %s = %" PRId64, path,
                           X->rows, FLAGS[id].spelling,
                           id == FLAG_B   ? "m"
                           : id == FLAG_C ? "n"
                                          : "m + n",
                           length);
    }
    if (X->cols == 0) {
        return failure_set(why, "%s has no columns", path);
    }
    if (V->columns > 0 && X->cols != V->columns) {
        return failure_set(why, "%s has %" PRId64 " columns, but the right-hand side has %" PRId64,
                           path, X->cols, V->columns);
    }
    V->columns = X->cols;
    return matrix_sort_by_column(X) || failure_set(why, "out of memory for %s", path);
}

bool vectors_fit(vectors *V, int64_t m, int64_t n, failure *why)
{
    V->m = m;
    V->n = n;
    bool ok = true;
    for (int i = 0; ok && i < FILE_COUNT; i++) {
        ok = !V->given->flag[FILES[i]] || fit(V, FILES[i], why);
    }
    return ok;
}

void vectors_column(const vectors *V, int64_t column, double *f, double *z)
{
    double *const places[FILE_COUNT] = {f, f + V->m, f, z};
    memset(f, 0, (V->m + V->n) * sizeof *f);
    for (int i = 0; i < FILE_COUNT; i++) {
        if (V->given->flag[FILES[i]]) {
            matrix_column(&V->file[FILES[i]], column, places[i]);
        }
    }
}

void vectors_free(vectors *V)
{
    for (int i = 0; i < FILE_COUNT; i++) {
        matrix_free(&V->file[FILES[i]]);
    }
}
