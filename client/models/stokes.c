/* On a uniform grid every Q1 integral is a product of integrals along the axes, so each matrix
 * entry comes straight from 2 x 2 element matrices of one dimension. */
#include "stokes.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum { MAX_DIM = 3 };

static const double tau = 0.1;
static const double pressure_shift = 1e-10; /* makes N definite */

/* Integrals of the product of two basis functions, u and v. */
typedef struct integrals {
    double mass;              /* (u, v) */
    double laplace;           /* (grad u, grad v) */
    double projected;         /* (P u, P v), where P takes the mean over each cell */
    double gradient[MAX_DIM]; /* (du/dx_axis, v) */
} integrals;

static void locate(const stokes *flow, int32_t node, int at[MAX_DIM])
{
    for (int axis = flow->dim - 1; axis >= 0; axis--) {
        at[axis] = node % (flow->cells + 1);
        node /= flow->cells + 1;
    }
}

static double coordinate(const stokes *flow, int index)
{
    return 2.0 * index / flow->cells - 1;
}

/* Whether the node lies on the inlet or on a wall. */
static bool is_prescribed(const stokes *flow, const int at[MAX_DIM])
{
    bool prescribed = at[0] == 0;
    for (int axis = 1; axis < flow->dim; axis++) {
        prescribed = prescribed || at[axis] == 0 || at[axis] == flow->cells;
    }
    return prescribed;
}

static double inflow(const stokes *flow, const int at[MAX_DIM], int component)
{
    if (component != 0 || at[0] != 0) {
        return 0;
    }
    double speed = 1;
    for (int axis = 1; axis < flow->dim; axis++) {
        double x = coordinate(flow, at[axis]);
        speed *= 1 - x * x;
    }
    return speed;
}

/* Entry (i, j), |i - j| <= 1, of the matrix assembled from `element` along one axis. */
static double along_axis(const stokes *flow, const double element[2][2], int i, int j)
{
    if (i != j) {
        return element[i > j][j > i];
    }
    return (i < flow->cells ? element[0][0] : 0) + (i > 0 ? element[1][1] : 0);
}

static integrals integrate(const stokes *flow, const int u[MAX_DIM], const int v[MAX_DIM])
{
    const double h = 2.0 / flow->cells;
    const double mass[2][2] = {{h / 3, h / 6}, {h / 6, h / 3}};
    const double stiffness[2][2] = {{1 / h, -1 / h}, {-1 / h, 1 / h}};
    const double slope[2][2] = {{-0.5, -0.5}, {0.5, 0.5}};
    const double mean[2][2] = {{h / 4, h / 4}, {h / 4, h / 4}};

    integrals sum = {.mass = 1, .projected = 1};
    for (int axis = 0; axis < flow->dim; axis++) {
        double across = 1;
        for (int other = 0; other < flow->dim; other++) {
            across *= other == axis ? 1 : along_axis(flow, mass, u[other], v[other]);
        }
        sum.mass *= along_axis(flow, mass, u[axis], v[axis]);
        sum.projected *= along_axis(flow, mean, u[axis], v[axis]);
        sum.laplace += across * along_axis(flow, stiffness, u[axis], v[axis]);
        sum.gradient[axis] = across * along_axis(flow, slope, u[axis], v[axis]);
    }
    return sum;
}

static int stencil_size(int dim)
{
    return dim == 2 ? 9 : 27;
}

/* The node at place k of the stencil around `at`, or -1 outside the channel. */
static int32_t neighbour(const stokes *flow, const int at[MAX_DIM], int k, int there[MAX_DIM])
{
    int32_t node = 0;
    int32_t stride = 1;
    for (int axis = flow->dim - 1; axis >= 0; axis--) {
        there[axis] = at[axis] + k % 3 - 1;
        if (there[axis] < 0 || there[axis] > flow->cells) {
            return -1;
        }
        node += stride * there[axis];
        stride *= flow->cells + 1;
        k /= 3;
    }
    return node;
}

void stokes_begin_row(stokes_matrix *matrix, int32_t row)
{
    matrix->start[row + 1] = matrix->start[row];
}

void stokes_append(stokes_matrix *matrix, int32_t row, int32_t col, double value)
{
    if (value != 0) {
        int32_t k = matrix->start[row + 1]++;
        matrix->col[k] = col;
        matrix->value[k] = value;
    }
}

/* M = mass + tau laplace and A = tau gradient. A prescribed velocity gets a row of the identity,
 * and its column moves to the right-hand side. */
static void assemble_velocity_row(stokes *flow, int component, int32_t node)
{
    const int32_t first = component * flow->n;
    const int32_t row = first + node;
    int at[MAX_DIM] = {0};
    locate(flow, node, at);
    const bool prescribed = is_prescribed(flow, at);

    stokes_begin_row(&flow->M, row);
    stokes_begin_row(&flow->A, row);
    stokes_begin_row(&flow->mass, row);
    if (prescribed) {
        stokes_append(&flow->M, row, row, 1);
        flow->b0[row] = inflow(flow, at, component);
    }
    for (int k = 0; k < stencil_size(flow->dim); k++) {
        int there[MAX_DIM] = {0};
        int32_t other = neighbour(flow, at, k, there);
        if (other < 0) {
            continue;
        }
        integrals pair = integrate(flow, at, there);
        if (prescribed) {
            flow->c0[other] -= tau * pair.gradient[component] * flow->b0[row];
            continue;
        }
        stokes_append(&flow->A, row, other, tau * pair.gradient[component]);
        stokes_append(&flow->mass, row, first + other, pair.mass);
        double coupling = pair.mass + tau * pair.laplace;
        if (is_prescribed(flow, there)) {
            flow->b0[row] -= coupling * inflow(flow, there, component);
        } else {
            stokes_append(&flow->M, row, first + other, coupling);
        }
    }
}

/* N = tau (mass - projected + shift). */
static void assemble_pressure_row(stokes *flow, int32_t node)
{
    int at[MAX_DIM] = {0};
    locate(flow, node, at);
    stokes_begin_row(&flow->N, node);
    for (int k = 0; k < stencil_size(flow->dim); k++) {
        int there[MAX_DIM] = {0};
        int32_t other = neighbour(flow, at, k, there);
        if (other >= 0) {
            integrals pair = integrate(flow, at, there);
            double shift = other == node ? pressure_shift : 0;
            stokes_append(&flow->N, node, other, tau * (pair.mass - pair.projected + shift));
        }
    }
}

bool stokes_matrix_allocate(stokes_matrix *matrix, int32_t rows, int32_t cols, int per_row)
{
    matrix->rows = rows;
    matrix->cols = cols;
    matrix->start = calloc((size_t)rows + 1, sizeof *matrix->start);
    matrix->col = calloc((size_t)rows * per_row, sizeof *matrix->col);
    matrix->value = calloc((size_t)rows * per_row, sizeof *matrix->value);
    return matrix->start && matrix->col && matrix->value;
}

stokes *stokes_create(int dim, int cells)
{
    const int per_row = stencil_size(dim);
    const double nodes = pow(cells + 1.0, dim);
    if (dim < 2 || dim > MAX_DIM || cells < 1 || nodes * dim * per_row > INT32_MAX) {
        return NULL;
    }
    stokes *flow = malloc(sizeof *flow);
    if (!flow) {
        return NULL;
    }
    const int32_t n = (int32_t)lround(nodes);
    const int32_t m = dim * n;
    *flow = (stokes){.dim = dim, .cells = cells, .m = m, .n = n};
    flow->b0 = calloc(m, sizeof *flow->b0);
    flow->c0 = calloc(n, sizeof *flow->c0);
    if (!flow->b0 || !flow->c0 || !stokes_matrix_allocate(&flow->M, m, m, per_row) ||
        !stokes_matrix_allocate(&flow->A, m, n, per_row) ||
        !stokes_matrix_allocate(&flow->N, n, n, per_row) ||
        !stokes_matrix_allocate(&flow->mass, m, m, per_row)) {
        stokes_free(flow);
        return NULL;
    }
    for (int component = 0; component < dim; component++) {
        for (int32_t node = 0; node < n; node++) {
            assemble_velocity_row(flow, component, node);
        }
    }
    for (int32_t node = 0; node < n; node++) {
        assemble_pressure_row(flow, node);
    }
    return flow;
}

void stokes_matrix_free(stokes_matrix *matrix)
{
    free(matrix->start);
    free(matrix->col);
    free(matrix->value);
}

void stokes_free(stokes *flow)
{
    if (!flow) {
        return;
    }
    stokes_matrix_free(&flow->M);
    stokes_matrix_free(&flow->A);
    stokes_matrix_free(&flow->N);
    stokes_matrix_free(&flow->mass);
    free(flow->b0);
    free(flow->c0);
    free(flow);
}

void stokes_rhs(const stokes *flow, const double *velocity, double *b, double *c)
{
    const stokes_matrix *mass = &flow->mass;
    for (int32_t row = 0; row < flow->m; row++) {
        b[row] = flow->b0[row];
        for (int32_t k = mass->start[row]; k < mass->start[row + 1]; k++) {
            b[row] += mass->value[k] * velocity[mass->col[k]];
        }
    }
    for (int32_t row = 0; row < flow->n; row++) {
        c[row] = flow->c0[row];
    }
}

double stokes_bump(int dim, int step, const double *point)
{
    const double centre[MAX_DIM] = {0.7 * cos(0.37 * step), 0.7 * sin(0.23 * step), 0};
    double distance2 = 0;
    for (int axis = 0; axis < dim && axis < MAX_DIM; axis++) {
        distance2 += (point[axis] - centre[axis]) * (point[axis] - centre[axis]);
    }
    return exp(-50 * distance2);
}

static double bump(const stokes *flow, int32_t node, int step)
{
    int at[MAX_DIM] = {0};
    locate(flow, node, at);
    return stokes_bump(
        flow->dim, step,
        (double[]){coordinate(flow, at[0]), coordinate(flow, at[1]), coordinate(flow, at[2])});
}

void stokes_stir(const stokes *flow, int step, double *b)
{
    const stokes_matrix *mass = &flow->mass;
    for (int32_t node = 0; node < flow->n; node++) {
        double force = 0;
        for (int32_t k = mass->start[node]; k < mass->start[node + 1]; k++) {
            force += mass->value[k] * bump(flow, mass->col[k], step);
        }
        for (int component = 0; component < flow->dim; component++) {
            b[component * flow->n + node] += force;
        }
    }
}
