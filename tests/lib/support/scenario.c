#include "scenario.h"

#include "models.h"

#include <string.h>

static void couple(scenario *S, int i, int j, double value)
{
    S->natural[i][j] += value;
    S->natural[j][i] += value;
}

static void connect(scenario *S, int i, int j, double weight)
{
    S->natural[i][i] += weight;
    S->natural[j][j] += weight;
    couple(S, i, j, -weight);
}

static double around_one(uint64_t *seed)
{
    return 0.5 + random_uniform(seed);
}

/* Face (axis, a, b) lies before cell a along the axis, in line b. The last faces of the first axis
 * are the outflow of an open domain. */
static void draw_grid(scenario *S, uint64_t *seed)
{
    int side = 3 + random_below(seed, 3);
    S->m = 2 * side * (side + 1);
    S->order = S->m + side * side;
    for (int face = 0; face < S->m; face++) {
        int axis = face / (S->m / 2);
        int a = face % (side + 1);
        int b = face % (S->m / 2) / (side + 1);
        double area = around_one(seed);
        S->prescribed[face] = a == 0 || (a == side && (axis == 1 || S->domain == CLOSED));
        for (int cell = a > 0 ? a - 1 : a; cell <= a && cell < side; cell++) {
            couple(S, face, S->m + (axis ? b * side + cell : cell * side + b),
                   cell < a ? area : -area);
        }
        S->natural[face][face] += S->first == VISCOUS ? 0.05 : around_one(seed);
        if (a > 0 && S->first != LUMPED_MASS) {
            connect(S, face, face - 1, (S->first == VISCOUS ? 1 : -0.1) * around_one(seed));
        }
        if (b > 0 && S->first == VISCOUS) {
            connect(S, face, face - side - 1, around_one(seed));
        }
    }
    S->nulls = S->domain == CLOSED;
    for (int i = S->m; i < S->order; i++) {
        S->null[0][i] = 1;
    }
}

/* The free variables of a linear program have nothing in M. */
static void draw_constraints(scenario *S, uint64_t *seed)
{
    int n = 5 + random_below(seed, 15);
    S->m = 2 * n + 5 + random_below(seed, 10);
    S->order = S->m + n;
    S->nulls = S->domain == REDUNDANT ? 1 + random_below(seed, SCENARIO_NULLS) : 0;
    for (int i = 0; i < S->m; i++) {
        bool is_free = S->domain == LINEAR_PROGRAM && i < n / 2;
        S->natural[i][i] += is_free ? 0 : around_one(seed);
        S->prescribed[i] = i >= S->m - 3;
        if (i > 0 && S->first != LUMPED_MASS && S->domain != LINEAR_PROGRAM) {
            connect(S, i, i - 1, around_one(seed));
        }
        couple(S, i, S->m + i % (n - S->nulls), 2 * around_one(seed));
        couple(S, i, S->m + random_below(seed, n - S->nulls), random_uniform(seed) - 0.5);
    }
    for (int k = 0; k < S->nulls; k++) { /* the last constraints repeat the first */
        for (int i = 0; i < S->m; i++) {
            couple(S, i, S->order - 1 - k, 2 * S->natural[i][S->m + k % (n - S->nulls)]);
        }
        S->null[k][S->m + k % (n - S->nulls)] = 2;
        S->null[k][S->order - 1 - k] = -1;
    }
}

/* Beside an N that is too small to settle them, null vectors still count as such. */
static void draw_second_block(scenario *S, uint64_t *seed)
{
    if (S->nulls > 0 && S->n_size < 1e-6 && S->n_size > 1e-20) {
        S->n_size = 1e-6;
    }
    for (int i = S->m; i < S->order; i++) {
        if (S->second == DIAGONAL ||
            (S->second == PARTLY_ZERO && (i % 2 == S->m % 2 || i >= S->order - S->nulls))) {
            S->natural[i][i] -= S->n_size * around_one(seed);
        } else if (S->second == LAPLACIAN && i > S->m) {
            connect(S, i, i - 1, -S->n_size * around_one(seed));
        }
    }
    S->prescribed[S->m + 1] = S->y_is_prescribed;
    bool keeps_them =
        S->second == ZERO || S->n_size <= 1e-20 || (S->second == LAPLACIAN && S->domain == CLOSED);
    S->nulls = keeps_them && !S->y_is_prescribed ? S->nulls : 0;
}

static double unit_of(const scenario *S, int i)
{
    return S->unit[i >= S->m];
}

static double row_sign(const scenario *S, int i)
{
    return (S->negated ? -1 : 1) * (S->skew && i >= S->m ? -1 : 1);
}

/* A penalty is that many times the natural size of its row. A strong one may have either sign,
 * beside a definite M. */
static double condition_entry(const scenario *S, int i)
{
    double sign = S->penalty >= 1e20 && S->domain != LINEAR_PROGRAM
                      ? S->dirichlet_sign[i >= S->m]
                      : row_sign(S, i) * (i < S->m ? 1 : -1);
    return S->condition == PENALTY ? sign * S->penalty * pow(unit_of(S, i), 2)
                                   : S->dirichlet_sign[i >= S->m];
}

static void assemble(scenario *S)
{
    for (int i = 0; i < S->order; i++) {
        for (int j = 0; j < S->order; j++) {
            bool cleared = S->condition != PENALTY &&
                           (S->prescribed[i] || (S->prescribed[j] && S->condition == ELIMINATED));
            double entry = row_sign(S, i) * S->natural[i][j] * (unit_of(S, i) * unit_of(S, j));
            S->K[S->place[i]][S->place[j]] = cleared ? 0 : entry;
        }
        if (S->prescribed[i]) {
            S->K[S->place[i]][S->place[i]] = condition_entry(S, i);
        }
    }
}

void scenario_draw(scenario *S, uint64_t *seed)
{
    memset(S, 0, sizeof *S);
    S->domain = random_below(seed, DOMAINS);
    S->first = random_below(seed, FIRST_BLOCKS);
    S->second = random_below(seed, SECOND_BLOCKS);
    S->condition = random_below(seed, CONDITIONS);
    S->n_size = pow(10, 2 - random_below(seed, 33));
    S->penalty = pow(10, 6 + random_below(seed, 25));
    if (S->condition == PENALTY && S->domain == CLOSED) { /* a weak one would half open it */
        S->penalty = fmax(S->penalty, 1e26);
    }
    for (int field = 0; field < 2; field++) {
        S->dirichlet_sign[field] = random_below(seed, 2) ? 1 : -1;
        S->unit[field] = pow(10, 12 * (random_below(seed, 3) - 1)) * around_one(seed);
    }
    S->y_is_prescribed = S->domain <= CLOSED && random_below(seed, 3) == 0;
    S->skew = random_below(seed, 3) == 0;
    S->negated = random_below(seed, 4) == 0;
    S->shuffled = random_below(seed, 2);
    S->exchanged = random_below(seed, 4) == 0;
    (S->domain <= CLOSED ? draw_grid : draw_constraints)(S, seed);
    draw_second_block(S, seed);
    for (int i = 0; i < S->order; i++) {
        int j = S->shuffled ? random_below(seed, i + 1) : i;
        S->place[i] = S->place[j];
        S->place[j] = S->exchanged ? (i + S->order - S->m) % S->order : i;
    }
    assemble(S);
}

/* f is made from a solution, so that it is consistent. */
void scenario_draw_load(scenario *S, uint64_t *seed)
{
    double z[SCENARIO_MOST];
    S->load = random_below(seed, LOADS);
    S->background = S->load == BACKGROUND ? pow(10, 1 + random_below(seed, 8)) : 0;
    random_normals(seed, S->order, z);
    for (int i = 0; i < S->order; i++) {
        z[i] = S->load == (i < S->m ? AT_REST : NO_PRESSURE) ? 0 : z[i];
        z[i] = (z[i] + (i < S->m ? 0 : S->background)) / unit_of(S, i);
    }
    for (int i = 0; i < S->order; i++) {
        long double sum = 0;
        for (int j = 0; j < S->order; j++) {
            sum += (long double)S->K[S->place[i]][S->place[j]] * z[j];
        }
        S->f[S->place[i]] = (double)sum;
    }
}

matrix scenario_matrix(const scenario *S)
{
    matrix K = {.rows = S->order, .cols = S->order};
    for (int e = 0; e < S->order * S->order; e++) {
        if (S->K[e / S->order][e % S->order] != 0) {
            matrix_add(&K, e / S->order, e % S->order, S->K[e / S->order][e % S->order]);
        }
    }
    return K;
}

void scenario_print(const scenario *S)
{
    print_error("domain %d, blocks %d and %d of size %g, condition %d (%g)%s, units %.0e and %.0e,"
                "%s%s%s%s %d null vectors, load %d (%g)\n",
                S->domain, S->first, S->second, S->n_size, S->condition, S->penalty,
                S->y_is_prescribed ? " on y too" : "", S->unit[0], S->unit[1],
                S->skew ? " skew," : "", S->negated ? " negated," : "",
                S->shuffled ? " shuffled," : "", S->exchanged ? " exchanged," : "", S->nulls,
                S->load, S->background);
}
