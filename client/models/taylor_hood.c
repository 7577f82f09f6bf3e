/* M = mass + tau laplace and A = -tau divergence', with the velocity's components one after
 * another. Every integral is a product of integrals along the axes. */
#include "saddle.h"

#include <math.h>
#include <stddef.h>

static const double tau = 0.1;

/* On a cell of length one, between shape functions of those degrees. */
typedef struct element {
    int left, right;
    double entry[3][3];
} element;

static const element MASS = {
    2,
    2,
    {{4. / 30, 2. / 30, -1. / 30}, {2. / 30, 16. / 30, 2. / 30}, {-1. / 30, 2. / 30, 4. / 30}}};
static const element STIFFNESS = {
    2, 2, {{7. / 3, -8. / 3, 1. / 3}, {-8. / 3, 16. / 3, -8. / 3}, {1. / 3, -8. / 3, 7. / 3}}};
static const element MIXED = {2, 1, {{1. / 6, 0}, {1. / 3, 1. / 3}, {0, 1. / 6}}};
static const element SLOPE = {2, 1, {{-5. / 6, -1. / 6}, {2. / 3, -2. / 3}, {1. / 6, 5. / 6}}};
static const element PRESSURE = {1, 1, {{1. / 3, 1. / 6}, {1. / 6, 1. / 3}}};

typedef struct grid {
    saddle *P;
    bool closed;
    int nodes[SADDLE_MAX_DIM], vertices[SADDLE_MAX_DIM];
} grid;

static double along_axis(int cells, const element *E, int i, int j)
{
    double sum = 0;
    for (int cell = i / E->left - 1; cell <= i / E->left; cell++) {
        int a = i - cell * E->left;
        int b = j - cell * E->right;
        sum += cell >= 0 && cell < cells && a <= E->left && b >= 0 && b <= E->right ? E->entry[a][b]
                                                                                    : 0;
    }
    return sum;
}

/* `special` along that axis, if there is one, and `usual` along the others; not yet scaled by h. */
static double integral(const saddle *P, const element *usual, const element *special, int axis,
                       const int *u, const int *v)
{
    double product = 1;
    for (int other = 0; other < P->dim; other++) {
        product *= along_axis(P->cells, other == axis ? special : usual, u[other], v[other]);
    }
    return product;
}

static bool is_prescribed(const grid *G, const int *at)
{
    bool prescribed = false;
    for (int axis = 0; axis < G->P->dim; axis++) {
        bool outflow = axis == 0 && !G->closed;
        prescribed = prescribed || at[axis] == 0 || (at[axis] == 2 * G->P->cells && !outflow);
    }
    return prescribed;
}

/* The first component, on the inlet or on the lid; all else is zero. */
static double boundary_speed(const grid *G, int component, const int *at)
{
    int across = G->closed ? 1 : 0;
    double speed = component == 0 && at[across] == (G->closed ? 2 * G->P->cells : 0);
    for (int axis = 0; axis < G->P->dim; axis++) {
        double x = (double)at[axis] / G->P->cells - 1;
        speed *= axis == across ? 1 : 1 - x * x;
    }
    return speed;
}

/* Point k of the box of that width whose middle is at `at` / `ratio`; false outside the grid. */
static bool neighbour(int dim, const int *at, int ratio, int width, int k, const int *extent,
                      int *there)
{
    bool inside = true;
    saddle_locate(dim, (int[]){width, width, width}, k, there);
    for (int axis = 0; axis < dim && axis < SADDLE_MAX_DIM; axis++) {
        there[axis] += at[axis] / ratio - width / 2;
        inside = inside && there[axis] >= 0 && there[axis] < extent[axis];
    }
    return inside;
}

static void assemble_momentum(const grid *G, int component, int32_t row, const int *at)
{
    saddle *P = G->P;
    double h = 2.0 / P->cells;
    int there[SADDLE_MAX_DIM] = {0};
    for (int k = 0; k < (P->dim == 2 ? 25 : 125); k++) {
        if (!neighbour(P->dim, at, 1, 5, k, G->nodes, there)) {
            continue;
        }
        double value = integral(P, &MASS, NULL, -1, at, there);
        for (int axis = 0; axis < P->dim; axis++) {
            value += tau / (h * h) * integral(P, &MASS, &STIFFNESS, axis, at, there);
        }
        value *= pow(h, P->dim);
        if (is_prescribed(G, there)) {
            P->steady[row] -= value * boundary_speed(G, component, there);
        } else {
            int32_t col = component * (P->m / P->dim) + saddle_number(P->dim, G->nodes, there);
            stokes_append(&P->M, row, col, value);
        }
    }
}

static void assemble_velocity_row(const grid *G, int32_t row)
{
    saddle *P = G->P;
    int component = row / (P->m / P->dim);
    int at[SADDLE_MAX_DIM] = {0};
    int there[SADDLE_MAX_DIM] = {0};
    saddle_locate(P->dim, G->nodes, row % (P->m / P->dim), at);
    bool prescribed = is_prescribed(G, at);
    stokes_begin_row(&P->M, row);
    stokes_begin_row(&P->A, row);
    if (prescribed) {
        stokes_append(&P->M, row, row, 1);
        P->steady[row] = boundary_speed(G, component, at);
    } else {
        assemble_momentum(G, component, row, at);
    }
    for (int k = 0; k < (P->dim == 2 ? 9 : 27); k++) {
        if (neighbour(P->dim, at, 2, 3, k, G->vertices, there)) {
            int32_t col = saddle_number(P->dim, G->vertices, there);
            double value = -tau * pow(2.0 / P->cells, P->dim - 1) *
                           integral(P, &MIXED, &SLOPE, component, at, there);
            P->steady[P->m + col] -= prescribed ? value * P->steady[row] : 0;
            stokes_append(&P->A, row, col, prescribed ? 0 : value);
        }
    }
}

static void assemble_pressure_mass(const grid *G, int32_t row)
{
    saddle *P = G->P;
    int at[SADDLE_MAX_DIM] = {0};
    int there[SADDLE_MAX_DIM] = {0};
    saddle_locate(P->dim, G->vertices, row, at);
    stokes_begin_row(&P->W, row);
    for (int k = 0; k < (P->dim == 2 ? 9 : 27); k++) {
        if (neighbour(P->dim, at, 1, 3, k, G->vertices, there)) {
            stokes_append(&P->W, row, saddle_number(P->dim, G->vertices, there),
                          tau * pow(2.0 / P->cells, P->dim) *
                              integral(P, &PRESSURE, NULL, -1, at, there));
        }
    }
}

/* On the rows that are not prescribed, which are those with more than a diagonal. */
static void add_force(const saddle *P, int step, double *f)
{
    const int nodes[SADDLE_MAX_DIM] = {2 * P->cells + 1, 2 * P->cells + 1, 2 * P->cells + 1};
    for (int32_t row = 0; row < P->m; row++) {
        int at[SADDLE_MAX_DIM] = {0};
        double point[SADDLE_MAX_DIM] = {0};
        saddle_locate(P->dim, nodes, row % (P->m / P->dim), at);
        for (int axis = 0; axis < SADDLE_MAX_DIM; axis++) {
            point[axis] = (double)at[axis] / P->cells - 1;
        }
        bool is_free = P->M.start[row + 1] > P->M.start[row] + 1;
        f[row] += is_free ? pow(1.0 / P->cells, P->dim) * stokes_bump(P->dim, step, point) : 0;
    }
}

saddle *taylor_hood_create(int dim, int cells, bool closed)
{
    int nodes = 2 * cells + 1;
    int vertices = cells + 1;
    saddle *P = saddle_allocate(dim, cells, dim * pow(nodes, dim), pow(vertices, dim),
                                dim == 2 ? (int[]){25, 9, 9} : (int[]){125, 27, 27});
    if (!P) {
        return NULL;
    }
    grid G = {P, closed, {nodes, nodes, nodes}, {vertices, vertices, vertices}};
    for (int32_t row = 0; row < P->m; row++) {
        assemble_velocity_row(&G, row);
    }
    for (int32_t row = 0; row < P->n; row++) {
        assemble_pressure_mass(&G, row);
    }
    P->force = add_force;
    return P;
}
