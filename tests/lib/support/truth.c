/* Gaussian elimination with partial pivoting, on K in its natural order and units. */
#include "models.h"
#include "scenario.h"
#include "wide.h"

#include <float.h>

enum { MOST = SCENARIO_MOST + SCENARIO_NULLS };

struct truth {
    int order;
    int row[MOST];
    wide scale[MOST]; /* of each row */
    wide LU[MOST][MOST];
};

static void fill(truth *T, const scenario *S)
{
    for (int i = 0; i < S->order; i++) {
        wide largest = 0;
        for (int j = 0; j < S->order; j++) {
            T->LU[i][j] = (wide)S->K[S->place[i]][S->place[j]] / S->unit[j >= S->m];
            largest = size_of(T->LU[i][j]) > largest ? size_of(T->LU[i][j]) : largest;
        }
        T->scale[i] = 1 / largest;
        for (int j = 0; j < S->order; j++) {
            T->LU[i][j] *= T->scale[i];
        }
        for (int k = 0; k < S->nulls; k++) {
            T->LU[i][S->order + k] = T->LU[S->order + k][i] = S->null[k][i];
        }
    }
}

truth *truth_create(const scenario *S)
{
    truth *T = calloc(1, sizeof *T);
    if (!T) {
        abort();
    }
    T->order = S->order + S->nulls;
    fill(T, S);
    for (int i = 0; i < T->order; i++) {
        T->row[i] = i;
    }
    for (int k = 0; k < T->order; k++) {
        for (int i = k + 1; i < T->order; i++) {
            if (size_of(T->LU[T->row[i]][k]) > size_of(T->LU[T->row[k]][k])) {
                int row = T->row[i];
                T->row[i] = T->row[k];
                T->row[k] = row;
            }
        }
        const wide *pivot = T->LU[T->row[k]];
        for (int i = k + 1; i < T->order; i++) {
            wide *row = T->LU[T->row[i]];
            row[k] /= pivot[k];
            for (int j = k + 1; j < T->order && row[k] != 0; j++) {
                row[j] -= row[k] * pivot[j];
            }
        }
    }
    return T;
}

static void solve_wide(const truth *T, const scenario *S, const double *f, wide *z)
{
    for (int k = 0; k < T->order; k++) {
        int i = T->row[k];
        z[k] = i < S->order ? f[S->place[i]] * T->scale[i] : 0;
        for (int j = 0; j < k; j++) {
            z[k] -= T->LU[i][j] * z[j];
        }
    }
    for (int k = T->order - 1; k >= 0; k--) {
        for (int j = k + 1; j < T->order; j++) {
            z[k] -= T->LU[T->row[k]][j] * z[j];
        }
        z[k] /= T->LU[T->row[k]][k];
    }
}

static void remove_null_part(const scenario *S, double *error)
{
    for (int k = 0; k < 100 * S->nulls; k++) { /* they need not be orthogonal */
        const double *v = S->null[k % S->nulls];
        double along = 0;
        double square = 0;
        for (int i = 0; i < S->order; i++) {
            along += v[i] * error[i];
            square += v[i] * v[i];
        }
        for (int i = 0; i < S->order; i++) {
            error[i] -= along / square * v[i];
        }
    }
}

static void field_norms(const scenario *S, const wide *z, bool without_null_part, double norms[2])
{
    double rounded[MOST] = {0};
    for (int i = 0; i < S->order; i++) {
        rounded[i] = (double)z[i];
    }
    if (without_null_part) {
        remove_null_part(S, rounded);
    }
    norms[0] = norms[1] = 0;
    for (int i = 0; i < S->order; i++) {
        norms[i >= S->m] = hypot(norms[i >= S->m], rounded[i]);
    }
}

/* A closed domain's background is lost as a null vector, but is still in the rounding of f. */
static void effect_of_rounding(const truth *T, const scenario *S, const wide *exact,
                               double effect[2])
{
    double largest[2] = {0, S->background};
    for (int i = 0; i < S->order; i++) {
        largest[i >= S->m] = fmax(largest[i >= S->m], fabs((double)exact[i]));
    }
    for (uint64_t seed = 0; seed < 3; seed++) {
        double noise[MOST];
        wide change[MOST] = {0};
        double norms[2];
        random_normals(&(uint64_t){seed}, S->order, noise);
        for (int i = 0; i < S->order; i++) {
            double size = 0;
            for (int j = 0; j < S->order; j++) {
                size += fabs(S->K[i][S->place[j]]) * largest[j >= S->m] / S->unit[j >= S->m];
            }
            noise[i] *= DBL_EPSILON * size;
        }
        solve_wide(T, S, noise, change);
        field_norms(S, change, true, norms);
        effect[0] = fmax(effect[0], norms[0]);
        effect[1] = fmax(effect[1], norms[1]);
    }
}

double truth_error(const truth *T, const scenario *S, const double *z, double *sensitivity)
{
    wide exact[MOST] = {0};
    double sizes[2];
    double errors[2];
    double effect[2] = {0};
    solve_wide(T, S, S->f, exact);
    field_norms(S, exact, false, sizes);
    effect_of_rounding(T, S, exact, effect);
    for (int i = 0; i < S->order; i++) {
        exact[i] -= (wide)z[S->place[i]] * S->unit[i >= S->m];
    }
    field_norms(S, exact, true, errors);
    double worst = 0;
    for (int field = 0; field < 2; field++) {
        worst = errors[field] <= 100 * effect[field] ? worst
                                                     : fmax(worst, errors[field] / sizes[field]);
    }
    *sensitivity = 100 * fmax(effect[0], effect[1]) / fmax(1, S->background);
    return isnan(errors[0] + errors[1]) ? INFINITY : worst;
}
