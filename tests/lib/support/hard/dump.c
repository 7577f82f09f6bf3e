#include "dump.h"

#include "support/files.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

static const char *path_of(char *path, const char *parent, int seed, const char *name)
{
    assert_true(snprintf(path, PATH_MAX, "%s/%d/%s", parent, seed, name) < PATH_MAX);
    return path;
}

void hard_dump(const hard_system *H, const exact solutions[HARD_LOADS], const char *parent,
               int seed)
{
    char path[PATH_MAX];
    if (mkdir(path_of(path, parent, seed, ""), 0777) != 0 && errno != EEXIST) {
        fail_msg("cannot make %s", path);
    }
    int count = HARD_LOADS * H->order;
    double *F = doubles(count);
    double *Z = doubles(count);
    double *field = doubles(count);
    for (int k = 0; k < count; k++) {
        F[k] = H->f[k / H->order][k % H->order];
        Z[k] = (double)solutions[k / H->order].z[k % H->order];
        field[k] = H->field[k % H->order];
    }
    file_write_matrix(path_of(path, parent, seed, "K.mtx"), &H->K);
    file_write_array(path_of(path, parent, seed, "rhs.mtx"), H->order, HARD_LOADS, F);
    file_write_array(path_of(path, parent, seed, "solution.mtx"), H->order, HARD_LOADS, Z);
    file_write_array(path_of(path, parent, seed, "field.mtx"), H->order, 1, field);
    free(F);
    free(Z);
    free(field);
}
