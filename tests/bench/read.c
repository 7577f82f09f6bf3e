/* Reading a Matrix Market file into sorted, compressed form: tricgctl's reader followed by the
 * daemon's import, against cholmod_read_sparse. Prints a line of JSON.
 *
 *     bench-read FILE
 */
#include "io/read.h"
#include "base/clock.h"
#include "median.h"
#include "sparse/csr.h"

#include <cholmod.h>

enum { ROUNDS = 5 };

static int64_t ours(const char *path)
{
    matrix X;
    failure why;
    tcg_csr A = {0};
    if (matrix_read(path, &(reading){.role = "A"}, &X, &why)) {
        tricg_matrix view = {sizeof view, TRICG_TRIPLETS,   0,     4,     false,  X.rows,
                             X.cols,      (int64_t)X.count, X.row, X.col, X.value};
        tcg_csr_import(&A, NULL, &view, "A", NULL);
    }
    int64_t entries = tcg_csr_entries(&A);
    tcg_csr_free(&A);
    matrix_free(&X);
    return entries;
}

static int64_t theirs(const char *path)
{
    cholmod_common common;
    cholmod_l_start(&common);
    FILE *file = fopen(path, "r");
    cholmod_sparse *A = file ? cholmod_l_read_sparse(file, &common) : NULL;
    int64_t entries = A ? cholmod_l_nnz(A, &common) : -1;
    cholmod_l_free_sparse(&A, &common);
    cholmod_l_finish(&common);
    if (file) {
        fclose(file);
    }
    return entries;
}

int main(int argc, char **argv)
{
    double seconds[2][ROUNDS];
    int64_t entries[2] = {0};
    for (int i = 0; argc == 2 && i < 2 * ROUNDS; i++) {
        double start = tcg_now();
        entries[i % 2] = (i % 2 ? theirs : ours)(argv[1]);
        seconds[i % 2][i / 2] = tcg_now() - start;
    }
    if (argc != 2 || entries[0] != entries[1]) {
        fputs("usage: bench-read FILE, of a general matrix without zeros\n", stderr);
        return 1;
    }
    printf("{\"entries\": %ld, \"ours\": %g, \"cholmod\": %g}\n", (long)entries[0],
           median(seconds[0], ROUNDS), median(seconds[1], ROUNDS));
    return 0;
}
