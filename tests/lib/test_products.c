/* Systems that are given by their products, against the same ones given as matrices. */
#include "support/models.h"
#include "support/oracle.h"

#include <lapacke.h>
#include <string.h>

typedef struct operands {
    const problem *P;
    double *factor[2]; /* dense, of M and N */
    int sums;
} operands;

static void multiply(const matrix *X, bool transposed, const double *in, double *out)
{
    memset(out, 0, (transposed ? X->cols : X->rows) * sizeof *out);
    for (int e = 0; e < X->count; e++) {
        out[transposed ? X->col[e] : X->row[e]] +=
            X->value[e] * in[transposed ? X->row[e] : X->col[e]];
    }
}

static void divide(const double *factor, int n, const double *in, double *out)
{
    memcpy(out, in, n * sizeof *out);
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', n, 1, factor, n, out, n);
}

#define PRODUCT(name, action)                                      \
    static void name(void *context, const double *in, double *out) \
    {                                                              \
        const operands *O = context;                               \
        action;                                                    \
    }

PRODUCT(times_A, multiply(&O->P->A, false, in, out))
PRODUCT(times_At, multiply(&O->P->A, true, in, out))
PRODUCT(times_M, multiply(&O->P->M, false, in, out))
PRODUCT(times_N, multiply(&O->P->N, false, in, out))
PRODUCT(over_M, divide(O->factor[0], O->P->m, in, out))
PRODUCT(over_N, divide(O->factor[1], O->P->n, in, out))

/* NOLINTNEXTLINE(readability-non-const-parameter): a sum over one process changes nothing */
static void count_sum(void *context, double *values, int count)
{
    (void)values;
    (void)count;
    ((operands *)context)->sums++;
}

static double *dense_factor(const matrix *W)
{
    double *L = doubles((size_t)W->rows * W->rows);
    for (int e = 0; e < W->count; e++) {
        L[(size_t)W->col[e] * W->rows + W->row[e]] += W->value[e];
    }
    assert_true(W->rows == 0 || LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', W->rows, L, W->rows) == 0);
    return L;
}

static void use_products(problem *P, operands *O)
{
    *O = (operands){P, {dense_factor(&P->M), dense_factor(&P->N)}, 0};
    tricg_products products = {
        sizeof products,
        P->m,
        P->n,
        O,
        times_A,
        times_At,
        P->M.rows ? times_M : NULL,
        P->M.rows ? over_M : NULL,
        P->N.rows ? times_N : NULL,
        P->N.rows ? over_N : NULL,
        .sum = count_sum,
    };
    tricg_system_free(P->system);
    assert_int_equal(tricg_system_create_products(&P->system, &products, NULL), TRICG_OK);
}

static void finish(problem *P, operands *O)
{
    free(O->factor[0]);
    free(O->factor[1]);
    problem_free(P);
}

/* A v = sigma M u and A'u = sigma N v, with u'M u = 1. */
static void check_vectors(const problem *P, const tricg_subspace *subspace)
{
    tricg_subspace_info info = describe(subspace);
    double *u = doubles(3 * ((size_t)P->m + P->n));
    double *v = u + P->m;
    double *left = v + P->n;
    double *right = left + P->m + P->n;
    for (int i = 0; i < info.triplets; i++) {
        assert_int_equal(tricg_subspace_vectors(subspace, P->system, P->workspace, i, u, v, NULL),
                         TRICG_OK);
        multiply(&P->A, false, v, left);
        multiply(&P->A, true, u, left + P->m);
        multiply(&P->M, false, u, right);
        multiply(&P->N, false, v, right + P->m);
        double squares = 0;
        for (int j = 0; j < P->m + P->n; j++) {
            assert_at_most(fabs(left[j] - info.singular_values[i] * right[j]),
                           1e-9 * info.singular_values[0]);
            squares += u[j] * right[j];
        }
        assert_at_most(fabs(squares - 2), 1e-10);
    }
    free(u);
}

/* The iterations of a first solve, a second, and that one again. */
static void run_sequence(problem *P, bool two_sided, double *iterations)
{
    tricg_history *history;
    assert_int_equal(tricg_history_create(&history, P->system, 5, NULL), TRICG_OK);
    tricg_learner *learner =
        learner_for(P, (tricg_learner_options){.k = 20, .two_sided = two_sided});
    tricg_request request = {.rtol = 1e-10, .two_sided = two_sided, .learner = learner};
    tricg_subspace *subspace = NULL;
    for (int i = 0; i < 3; i++) {
        random_normals(&(uint64_t){1 + (i > 0)}, P->m + P->n, P->f);
        tricg_result result = solve(P, request);
        assert_int_equal(result.status, TRICG_CONVERGED);
        iterations[i] = (double)result.iterations;
        request.subspace = subspace = subspace ? subspace : finish_learning(P, learner);
        request.learner = NULL;
        request.history = history;
    }
    check_vectors(P, subspace);
    tricg_subspace_free(subspace);
    tricg_history_free(history);
}

static void weights_take_as_many_steps_as_whitening(void **state)
{
    (void)state;
    for (int round = 0; round < 4; round++) {
        problem P = random_problem(round + 1, round % 2 ? 200 : 300, 250);
        operands O;
        double whitened[3];
        double weighted[3];
        run_sequence(&P, round >= 2, whitened);
        use_products(&P, &O);
        run_sequence(&P, round >= 2, weighted);
        for (int i = 0; i < 3; i++) {
            assert_at_most(fabs(weighted[i] - whitened[i]), 2 + 0.1 * whitened[i]);
        }
        finish(&P, &O);
    }
}

static void so_they_do_with_nothing_to_deflate(void **state)
{
    (void)state;
    problem P = random_problem(1, 300, 250);
    operands O;
    random_normals(&(uint64_t){1}, P.m + P.n, P.f);
    int64_t whitened = solve(&P, (tricg_request){.rtol = 1e-10}).iterations;
    use_products(&P, &O);
    int64_t weighted = solve(&P, (tricg_request){.rtol = 1e-10}).iterations;
    assert_at_most(fabs((double)(weighted - whitened)), 2 + 0.1 * (double)whitened);
    finish(&P, &O);
}

static void small_and_degenerate_systems(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 300; round++) {
        int m = 1 + random_below(&seed, 12);
        int n = 1 + random_below(&seed, 12);
        matrix A = random_sparse(&seed, m, n, round % 3);
        matrix M = random_weight(&seed, m, round / 3 % 3, round % 5 ? 1 : 1e-40);
        problem P =
            problem_create(A, M, random_weight(&seed, n, round / 9 % 3, round % 5 ? 1 : 1e40));
        operands O;
        use_products(&P, &O);
        random_normals(&seed, round % 4 ? m + n : m, P.f);
        tricg_learner *learner = learner_for(&P, (tricg_learner_options){0});
        tricg_result result = solve(&P, (tricg_request){.rtol = 1e-9, .learner = learner});
        tricg_subspace *subspace = finish_learning(&P, learner);
        bool balanced = round % 5 || (P.M.rows && P.N.rows);
        assert_true(!balanced || result.status == TRICG_CONVERGED);
        result = solve(&P, (tricg_request){.rtol = 1e-9, .subspace = subspace});
        assert_true(!balanced || result.status == TRICG_CONVERGED);
        tricg_subspace_free(subspace);
        finish(&P, &O);
    }
}

static void a_step_takes_two_sums(void **state)
{
    (void)state;
    problem P = cluster_problem();
    operands O;
    use_products(&P, &O);
    tricg_learner *learner = learner_for(&P, (tricg_learner_options){.k = 40, .p = 80});
    for (int later = 0; later < 2; later++) {
        tricg_subspace *subspace = later ? finish_learning(&P, learner) : NULL;
        O.sums = 0;
        tricg_result result = solve(
            &P,
            (tricg_request){.rtol = 1e-8, .learner = later ? NULL : learner, .subspace = subspace});
        assert_in_range(O.sums, 2 * result.iterations, 2 * result.iterations + 60);
        tricg_subspace_free(subspace);
    }
    tricg_direct *direct;
    assert_int_equal(tricg_direct_create(&direct, P.system, NULL, NULL, NULL), TRICG_INVALID);
    finish(&P, &O);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(weights_take_as_many_steps_as_whitening),
        cmocka_unit_test(so_they_do_with_nothing_to_deflate),
        cmocka_unit_test(small_and_degenerate_systems),
        cmocka_unit_test(a_step_takes_two_sums),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
