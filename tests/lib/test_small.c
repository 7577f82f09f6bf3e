/* Tiny systems, most with exact answers: the cases that Krylov.jl tests TriCG on, and the
 * breakdowns of Du, Fan and Zhang. Each goes through every method. */
#include "support/oracle.h"

#include <string.h>

typedef double vector[10]; /* x then y, or b then c */

static matrix ramp(int n, double slope)
{
    matrix W = {.rows = slope > 0 ? n : 0, .cols = n};
    for (int i = 0; i < W.rows; i++) {
        matrix_add(&W, i, i, slope * (i + 1));
    }
    return W;
}

static void expect_answer(problem *P, tricg_request request, const vector exact)
{
    request.rtol = 1e-12;
    assert_int_equal(solve(P, request).status, TRICG_CONVERGED);
    for (int i = 0; exact && i < P->m + P->n; i++) {
        assert_at_most(fabs(P->z[i] - exact[i]), 1e-11);
    }
    if (!exact) {
        assert_at_most(oracle_error(P), 1e-12);
    }
}

/* With M = diag(3i) and N = diag(5i) if `weighted`. Without `exact`, LAPACK gives the answer. */
static void check(matrix A, bool weighted, const vector f, const vector exact)
{
    problem P = problem_create(A, ramp(A.rows, weighted * 3), ramp(A.cols, weighted * 5));
    memcpy(P.f, f, (P.m + P.n) * sizeof *f);
    for (int two_sided = 0; two_sided < 2; two_sided++) {
        expect_answer(&P, (tricg_request){.two_sided = two_sided}, exact);
        static const int sizes[][2] = {{0, 0}, {1, 2}, {2, 3}, {50, 100}};
        for (int i = 0; i < COUNT(sizes); i++) {
            tricg_learner_options options = {.k = sizes[i][0], .p = sizes[i][1]};
            options.two_sided = two_sided;
            tricg_learner *learner = learner_for(&P, options);
            expect_answer(&P, (tricg_request){.learner = learner}, exact);
            tricg_subspace *subspace = finish_learning(&P, learner);
            expect_answer(&P, (tricg_request){.subspace = subspace}, exact);
            expect_answer(&P, (tricg_request){.subspace = subspace, .two_sided = true}, exact);
            tricg_subspace_free(subspace);
        }
    }
    problem_free(&P);
}

static matrix matrix_g(void)
{
    matrix G = {.rows = 5, .cols = 5};
    for (int i = 1; i <= 5; i++) {
        for (int j = 1; j <= 5; j++) {
            matrix_add(&G, i - 1, j - 1, j * exp2((double)i / j) + 5 * (i - 1) * pow(-1, i - j));
        }
    }
    return G;
}

static void dense_five_by_five(void **state)
{
    (void)state;
    const vector f = {1, 1, 1, 1, 1, -1, -1, -1, -1, -1};
    check(matrix_g(), false, f, NULL);
    check(matrix_g(), true, f, NULL);
}

static void zero_blocks(void **state)
{
    (void)state;
    const vector zero = {0};
    check(matrix_g(), false, (vector){0, 0, 0, 0, 0, -1, -1, -1, -1, -1}, NULL);
    check(matrix_g(), false, (vector){1, 1, 1, 1, 1, 0, 0, 0, 0, 0}, NULL);
    check(matrix_g(), true, zero, zero);
    check((matrix){.rows = 2, .cols = 1}, true, (vector){3, 12, 5}, (vector){1, 2, -1});
}

static void breakdown_at_the_third_step(void **state)
{
    (void)state;
    const vector f = {1, 0, 0, 1, 0, 0};
    check(matrix_from_rows(3, 3, (double[]){-1, 2, 0, 1, -1, 1, 0, 0, -1}), false, f,
          (vector){0.25, 0.5, 0.25, -0.75, 0, 0.25});
    check(matrix_from_rows(3, 3, (double[]){-1, 1, 0, 3, -1, 0, 0, 1, -1}), false, f,
          (vector){11. / 15, 8. / 15, -1. / 15, -2. / 15, 2. / 15, 1. / 15});
}

static void one_side_is_exhausted(void **state)
{
    (void)state;
    matrix A = matrix_from_rows(3, 2, (double[]){1, 0, 0, -1, 3, 0});
    check(matrix_transposed(&A), true, (vector){1, 1, -1, -1, -1},
          (vector){3. / 19, 11. / 61, 22. / 95, 5. / 61, 28. / 285});
    check(A, true, (vector){1, 1, 1, -1, -1},
          (vector){14. / 57, 11. / 61, 4. / 171, 5. / 19, 5. / 61});
}

static void breakdown_at_the_second_step(void **state)
{
    (void)state;
    const vector f = {1, 1, 1, 1, 1};
    matrix A = matrix_from_rows(2, 3, (double[]){1, 0, -1, -1, 1, 0});
    check(matrix_transposed(&A), false, f, (vector){1, 1.5, 0.5, -0.5, -0.5});
    check(A, false, f, (vector){0.5, 0.5, -1, -0.5, -1.5});
}

static void scalar_and_empty_sides(void **state)
{
    (void)state;
    check(matrix_from_rows(1, 1, (double[]){2}), false, (vector){3, 1}, (vector){1, 1});
    check((matrix){.rows = 2, .cols = 0}, true, (vector){3, 12}, (vector){1, 2});
    check((matrix){.rows = 0, .cols = 2}, true, (vector){5, 20}, (vector){-1, -2});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dense_five_by_five),           cmocka_unit_test(zero_blocks),
        cmocka_unit_test(breakdown_at_the_third_step),  cmocka_unit_test(one_side_is_exhausted),
        cmocka_unit_test(breakdown_at_the_second_step), cmocka_unit_test(scalar_and_empty_sides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
