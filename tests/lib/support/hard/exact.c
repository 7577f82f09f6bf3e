#include "exact.h"

#include "band.h"
#include "support/models.h"

#include <float.h>

enum { MOST_CORRECTIONS = 6, SIGN_DRAWS = 3 };

static double ratio_of_norms(wide square, wide reference_square)
{
    double ratio = square == 0 ? 0 : sqrt((double)(square / reference_square));
    return isnan(ratio) ? INFINITY : ratio;
}

static distance relative_size(const hard_system *H, const wide *change, const wide *z)
{
    wide changes[2] = {0};
    wide sizes[2] = {0};
    for (int i = 0; i < H->order; i++) {
        changes[H->field[i]] += change[i] * change[i];
        sizes[H->field[i]] += z[i] * z[i];
    }
    distance d = {{ratio_of_norms(changes[0], sizes[0]), ratio_of_norms(changes[1], sizes[1])},
                  .whole = ratio_of_norms(changes[0] + changes[1], sizes[0] + sizes[1])};
    d.worst = fmax(d.field[0], d.field[1]);
    return d;
}

static void refine(const hard_system *H, const band *B, const double *f, exact *E, wide *step)
{
    E->uncertainty = INFINITY;
    for (int pass = 0; pass <= MOST_CORRECTIONS && E->uncertainty > 1e-18; pass++) {
        for (int i = 0; i < H->order; i++) {
            step[i] = f[i];
        }
        for (int e = 0; e < H->K.count; e++) {
            step[H->K.row[e]] -= H->K.value[e] * E->z[H->K.col[e]];
        }
        band_solve(B, step);
        for (int i = 0; i < H->order; i++) {
            E->z[i] += step[i];
        }
        E->uncertainty = relative_size(H, step, E->z).worst;
    }
}

static double draw_rounding(uint64_t *seed)
{
    return random_below(seed, 2) ? DBL_EPSILON : -DBL_EPSILON;
}

/* dz = inv(K) (df - dK z) */
static void perturb(const hard_system *H, const band *B, const double *f, exact *E, wide *change)
{
    uint64_t seed = 0;
    for (int draw = 0; draw < SIGN_DRAWS; draw++) {
        for (int i = 0; i < H->order; i++) {
            change[i] = draw_rounding(&seed) * f[i];
        }
        for (int e = 0; e < H->K.count; e++) {
            change[H->K.row[e]] -= draw_rounding(&seed) * H->K.value[e] * E->z[H->K.col[e]];
        }
        band_solve(B, change);
        E->sensitivity = fmax(E->sensitivity, relative_size(H, change, E->z).worst);
    }
}

void exact_solve(const hard_system *H, exact solutions[HARD_LOADS])
{
    band *B = band_factor(&H->K, H->band_place);
    wide *work = zeros(H->order, sizeof *work);
    for (int column = 0; column < HARD_LOADS; column++) {
        solutions[column] = (exact){.z = zeros(H->order, sizeof(wide))};
        refine(H, B, H->f[column], &solutions[column], work);
        perturb(H, B, H->f[column], &solutions[column], work);
    }
    free(work);
    band_free(B);
}

distance exact_distance(const hard_system *H, const exact *E, const double *z)
{
    wide *error = zeros(H->order, sizeof *error);
    for (int i = 0; i < H->order; i++) {
        error[i] = z[i] - E->z[i];
    }
    distance d = relative_size(H, error, E->z);
    free(error);
    return d;
}
