#include "vectors.h"

#include "command.h"
#include "io/read.h"

#include <inttypes.h>
#include <string.h>

static const flag_id FILES[] = {FLAG_B, FLAG_C, FLAG_RHS, FLAG_GUESS};

enum { FILE_COUNT = sizeof FILES / sizeof *FILES, MOST_EMPTY_COLUMNS = 4096 };

bool vectors_read(vectors *V, const arguments *given, failure *why)
{
    *V = (vectors){.given = given};
    bool ok = true;
    for (int i = 0; ok && i < FILE_COUNT; i++) {
        const char *path = given->flag[FILES[i]];
        V->how[FILES[i]] = arguments_reading(given, FILES[i]);
        ok = !path || matrix_read(path, &V->how[FILES[i]], &V->file[FILES[i]], why);
    }
    return ok;
}

static const char *likely_cause(const vectors *V, flag_id id, int64_t found)
{
    const bool is_block = id == FLAG_B || id == FLAG_C;
    if (V->how[id].shape_is_guessed) {
        return "; triplets end at their largest index, unless a first line gives ROWS COLUMNS";
    }
    if (is_block && found == (id == FLAG_B ? V->n : V->m)) {
        return V->only_a ? "; -b and -c may be swapped, or else A transposed (--transpose)"
                         : "; -b and -c may be swapped";
    }
    return is_block && found == V->m + V->n ? "; for b stacked on c, use --rhs" : "";
}

static bool refuse_length(const vectors *V, flag_id id, int64_t length, bool could_wrap,
                          failure *why)
{
    const matrix *X = &V->file[id];
    const reading *how = &V->how[id];
    const bool is_row = X->rows == 1 && X->cols > 1;
    const int64_t found = is_row ? X->cols : X->rows;
    char advice[100] = "";
    if (could_wrap) {
        snprintf(advice, sizeof advice,
                 "; if its vectors are wrapped over lines, give --wrapped=%s", how->role);
    }
    if (how->uneven.message[0]) {
        return failure_set(
            why, "%s; as a vector wrapped over lines it has %" PRId64 " values, not %" PRId64 "%s",
            how->uneven.message, X->rows, length, advice);
    }
    return failure_set(why, "%s has %" PRId64 " %s%s, but %s needs %s = %" PRId64 "%s%s",
                       V->given->flag[id], found, is_row ? "value" : "row", found == 1 ? "" : "s",
                       FLAGS[id].spelling,
                       id == FLAG_B   ? "m"
                       : id == FLAG_C ? "n"
                                      : "m + n",
                       length, likely_cause(V, id, found), advice);
}

static bool fit(vectors *V, flag_id id, failure *why)
{
    matrix *X = &V->file[id];
    reading *how = &V->how[id];
    const char *path = V->given->flag[id];
    int64_t length = id == FLAG_B ? V->m : id == FLAG_C ? V->n : V->m + V->n;
    const bool could_wrap = (how->may_be_wrapped || how->uneven.message[0]) && length > 1 &&
                            X->rows * X->cols % length == 0;

    /* Vectors of another block's length were more likely given for the wrong flag. */
    how->may_be_wrapped &= X->rows != V->m && X->rows != V->n;
    reading_fit(how, X, length);
    warn_of_reading(path, how);
    if (X->rows != length) {
        return refuse_length(V, id, length, could_wrap, why);
    }
    if (X->cols > MOST_EMPTY_COLUMNS + (int64_t)X->count) {
        return failure_set(why, "%s claims %" PRId64 " columns, but has only %zu values", path,
                           X->cols, X->count);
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
