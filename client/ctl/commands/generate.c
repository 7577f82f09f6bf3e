/* Model problems, as files. */
#include "command.h"
#include "io/output.h"
#include "proto/suggest.h"
#include "saddle.h"

#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

#define MARK "% made by tricgctl generate\n"

/* From STOKES on, each has a form in 2D and then one in 3D. */
enum { OUTLIERS, CLUSTER, STOKES, CHANNEL = STOKES + 2, CAVITY = CHANNEL + 2, DARCY = CAVITY + 2 };

static const char *const PROBLEMS[] = {"outliers",  "cluster",   "stokes2d", "stokes3d",
                                       "channel2d", "channel3d", "cavity2d", "cavity3d",
                                       "darcy2d",   "darcy3d",   NULL};

/* A sparse matrix, or else `cols` dense columns that are `stride` apart. */
typedef struct part {
    const char *name;
    const stokes_matrix *sparse;
    const double *dense;
    int64_t rows, cols, stride;
} part;

static void print_part(FILE *file, const void *context)
{
    const part *P = context;
    const stokes_matrix *X = P->sparse;
    if (X) {
        fprintf(file, "%%%%MatrixMarket matrix coordinate real general\n%s%d %d %d\n", MARK,
                X->rows, X->cols, X->start[X->rows]);
    } else {
        fprintf(file, "%%%%MatrixMarket matrix array real general\n%s%ld %ld\n", MARK,
                (long)P->rows, (long)P->cols);
    }
    for (int i = 0; X && i < X->rows; i++) {
        for (int e = X->start[i]; e < X->start[i + 1]; e++) {
            fprintf(file, "%d %d %.17g\n", i + 1, X->col[e] + 1, X->value[e]);
        }
    }
    for (int64_t k = 0; !X && k < P->rows * P->cols; k++) {
        fprintf(file, "%.17g\n", P->dense[k / P->rows * P->stride + k % P->rows]);
    }
}

static bool is_ours_or_absent(const char *path)
{
    char start[128] = "";
    FILE *file = fopen(path, "re");
    if (!file) {
        return errno == ENOENT;
    }
    bool ours = fread(start, 1, sizeof start - 1, file) > 0 && strstr(start, MARK);
    fclose(file);
    return ours;
}

static exit_status write_parts(const arguments *given, const saddle *S, const double *f, int steps)
{
    const char *folder = given->flag[FLAG_FOLDER] ? given->flag[FLAG_FOLDER] : given->name;
    int64_t size = (int64_t)S->m + S->n;
    const part parts[] = {
        {"A", .sparse = &S->A},
        {"M", .sparse = &S->M},
        {"N", .sparse = &S->N},
        {"b", NULL, f, S->m, steps, size},
        {"c", NULL, f + S->m, S->n, steps, size},
        {"W", .sparse = &S->W},
    };
    const part *end = parts + sizeof parts / sizeof *parts - (S->W.rows == 0);
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        return complain(STATUS_REFUSED, "%s: cannot create: %s", folder, strerror(errno));
    }
    for (int writing = 0; writing < 2; writing++) {
        for (const part *P = parts; P < end; P++) {
            char path[PATH_MAX + 8];
            failure why;
            snprintf(path, sizeof path, "%s/%s.mtx", folder, P->name);
            if (writing
                    ? !output_print(path, print_part, P, &why)
                    : !output_check(path, &why) ||
                          (!is_ours_or_absent(path) &&
                           !failure_set(&why, "%s exists; choose another folder with -o", path))) {
                return complain(STATUS_REFUSED, "%s", why.message);
            }
        }
    }
    if (given->flag[FLAG_JSON]) {
        printf("{\"m\":%d,\"n\":%d,\"columns\":%d}\n", S->m, S->n, steps);
    } else {
        printf("%s: m = %d, n = %d; wrote A.mtx, M.mtx and N.mtx, %sand b.mtx and c.mtx with %d "
               "columns\n",
               given->name, S->m, S->n, S->W.rows ? "the weight W.mtx, " : "", steps);
    }
    return STATUS_DONE;
}

/* The first step from rest, under a force that moves on from column to column. */
static exit_status write_stokes(const arguments *given, int dim, int cells, int steps)
{
    stokes *S = stokes_create(dim, cells);
    size_t size = S ? (size_t)S->m + S->n : 1;
    double *f = S ? calloc(size * (steps + 1), sizeof *f) : NULL;
    for (int step = 0; f && step < steps; step++) {
        stokes_rhs(S, f + steps * size, f + step * size, f + step * size + S->m);
        if (step > 0) {
            stokes_stir(S, step, f + step * size);
        }
    }
    exit_status status =
        f ? write_parts(given, &(saddle){.m = S->m, .n = S->n, S->M, S->A, S->N}, f, steps)
          : complain(STATUS_REFUSED, "%d cells are too many", cells);
    free(f);
    stokes_free(S);
    return status;
}

/* The same for a problem with N = 0, which it frees. */
static exit_status write_saddle(const arguments *given, saddle *S, int cells, int steps)
{
    size_t size = S ? (size_t)S->m + S->n : 1;
    double *f = S ? calloc(size * steps, sizeof *f) : NULL;
    for (int step = 0; f && step < steps; step++) {
        memcpy(f + step * size, S->steady, size * sizeof *f);
        if (step > 0) {
            S->force(S, step, f + step * size);
        }
    }
    exit_status status = f ? write_parts(given, S, f, steps)
                           : complain(STATUS_REFUSED, "%d cells are too many", cells);
    free(f);
    saddle_free(S);
    return status;
}

/* A is diagonal, with `high` values spread over [from, to] and `low` over [0, top]; f is normal. */
static exit_status write_spectrum(const arguments *given, int low, double top, int high,
                                  double from, double to, int steps)
{
    enum { MOST = 2060 };
    static int32_t count[MOST + 1];
    static double values[MOST];
    static double ones[MOST];
    int n = low + high;
    for (int i = 0; i < n; i++) {
        count[i + 1] = i + 1;
        ones[i] = 1;
        values[i] = i < low ? top * i / (low - 1) : from + (to - from) * (i - low) / (high - 1);
    }
    stokes_matrix identity = {n, n, count, count, ones};
    saddle S = {.m = n, .n = n, .M = identity, .A = {n, n, count, count, values}, .N = identity};
    double *f = calloc(2 * (size_t)n * steps, sizeof *f);
    unsigned short seed[3] = {1, 2, 3};
    for (int64_t i = 0; f && i < 2 * (int64_t)n * steps; i++) {
        double radius = sqrt(-2 * log(1 - erand48(seed)));
        f[i] = radius * cos(2 * M_PI * erand48(seed));
    }
    exit_status status =
        f ? write_parts(given, &S, f, steps) : complain(STATUS_REFUSED, "out of memory");
    free(f);
    return status;
}

static bool read_count(const arguments *given, flag_id id, int least, int *count)
{
    double value = *count;
    if (given->flag[id] && !(proto_parse_number(given->flag[id], &value) && value >= least &&
                             value <= 10000 && value == floor(value))) {
        complain(STATUS_USAGE, "%s must be a whole number from %d to 10000", FLAGS[id].spelling,
                 least);
        return false;
    }
    *count = (int)value;
    return true;
}

exit_status command_generate(tricg_client *client, const arguments *given)
{
    (void)client;
    int problem = proto_find_word(PROBLEMS, given->name);
    int dim = problem >= STOKES ? 2 + (problem - STOKES) % 2 : 2;
    int cells = dim == 3 ? 12 : 64;
    int steps = 4;
    if (!read_count(given, FLAG_CELLS, 2, &cells) || !read_count(given, FLAG_COLUMNS, 1, &steps)) {
        return STATUS_USAGE;
    }
    if ((problem == OUTLIERS || problem == CLUSTER) && given->flag[FLAG_CELLS]) {
        complain(STATUS_DONE, "warning: %s has a fixed size, so --cells does not apply",
                 given->name);
    }
    problem -= dim - 2;
    switch (problem) {
    case OUTLIERS:
        return write_spectrum(given, 2000, 800, 60, 1e3, 1e5, steps);
    case CLUSTER:
        return write_spectrum(given, 1960, 100, 40, 1000, 1020, steps);
    case STOKES:
        return write_stokes(given, dim, cells, steps);
    case CHANNEL:
    case CAVITY:
        return write_saddle(given, taylor_hood_create(dim, cells, problem == CAVITY), cells, steps);
    case DARCY:
        return write_saddle(given, darcy_create(dim, cells), cells, steps);
    default:
        break;
    }
    suggestion nearest = {.typed = given->name};
    for (int i = 0; PROBLEMS[i]; i++) {
        suggestion_offer(&nearest, "", PROBLEMS[i]);
    }
    return complain(STATUS_USAGE, "there is no problem \"%s\"%s; there are " MODEL_NAMES,
                    given->name, nearest.text);
}
