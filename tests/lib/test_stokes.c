/* Unsteady Stokes flow on 64 x 64 cells, with the settings of Du and Fan's last experiment. The
 * expected figures are those of a plain NumPy transcription of the methods. */
#include "support/flow.h"
#include "support/oracle.h"

#include <cblas.h>
#include <string.h>

static const double ATOL = 1e-10;

static void next_step(const stokes *flow, problem *P)
{
    stokes_rhs(flow, P->z, P->f, P->f + P->m);
}

/* The count is chaotic, and the second step's also depends on the errors that the first has left.
 * So both steps are run several times, with different rounding. */
static void plain_tricg(void **state)
{
    (void)state;
    enum { RUNS = 9 };
    stokes *flow = stokes_create(2, 64);
    problem P = flow_problem(flow);
    tricg_result results[2][RUNS];
    for (int run = 0; run < RUNS; run++) {
        double factor = 1 + 0.1 * run;
        memset(P.z, 0, (P.m + P.n) * sizeof *P.z);
        for (int step = 0; step < 2; step++) {
            next_step(flow, &P);
            cblas_dscal(P.m + P.n, factor, P.f, 1);
            results[step][run] =
                solve(&P, (tricg_request){.atol = factor * ATOL, .two_sided = true});
            cblas_dscal(P.m + P.n, 1 / factor, P.z, 1);
        }
    }
    expect_iterations(median_result(results[0], RUNS), 421);
    expect_iterations(median_result(results[1], RUNS), 418);
    problem_free(&P);
    stokes_free(flow);
}

static void learn_then_deflate(void **state)
{
    (void)state;
    stokes *flow = stokes_create(2, 64);
    problem P = flow_problem(flow);
    assert_int_equal(P.m, 8450);
    assert_int_equal(P.n, 4225);

    tricg_learner_options options = {.k = 100, .p = 200, .tolerance = 1e-10, .two_sided = true};
    tricg_learner *learner = learner_for(&P, options);
    next_step(flow, &P);

    expect_iterations(solve(&P, (tricg_request){.atol = ATOL, .learner = learner}), 176);

    tricg_subspace *subspace = finish_learning(&P, learner);
    tricg_subspace_info info = describe(subspace);
    assert_int_equal(info.triplets, 100);
    assert_in_range(info.cycles, 1, 3 + 1);
    assert_at_most(fabs(info.singular_values[0] - 1093.377), 5e-4);
    assert_at_most(fabs(info.singular_values[99] - 6.220), 5e-4);

    next_step(flow, &P);

    tricg_request deflated = {.atol = ATOL, .subspace = subspace};
    expect_iterations(solve(&P, deflated), 52);
    deflated.two_sided = true;
    expect_iterations(solve(&P, deflated), 99);

    tricg_subspace_free(subspace);
    problem_free(&P);
    stokes_free(flow);
}

/* The transcription's history minimises the residual of K, ours the error that CG sees, which
 * may start closer. So its counts are bounds. */
static void ten_steps_with_history(void **state)
{
    (void)state;
    static const int bounds[] = {55, 47, 41, 33, 26, 18, 11, 5, 3};
    stokes *flow = stokes_create(2, 64);
    problem P = flow_problem(flow);
    tricg_request request = {.atol = ATOL};
    request.learner = learner_for(&P, (tricg_learner_options){.k = 100, .p = 200});
    assert_int_equal(tricg_history_create(&request.history, P.system, 20, NULL), TRICG_OK);
    next_step(flow, &P);
    assert_in_range(solve(&P, request).iterations, 1, 176);

    tricg_subspace *subspace = finish_learning(&P, request.learner);
    request.learner = NULL;
    request.subspace = subspace;
    for (int step = 0; step < COUNT(bounds); step++) {
        next_step(flow, &P);
        tricg_result result = solve(&P, request);
        print_message("%ld iterations, at most %d\n", (long)result.iterations, bounds[step]);
        assert_int_equal(result.status, TRICG_CONVERGED);
        assert_at_most((double)result.iterations, 1.1 * bounds[step]);
    }
    tricg_history_free(request.history);
    tricg_subspace_free(subspace);
    problem_free(&P);
    stokes_free(flow);
}

/* The channel's symmetry gives repeated values, and a right-hand side blind to half of them. */
static void against_dense_lapack(void **state)
{
    (void)state;
    for (int dim = 2; dim <= 3; dim++) {
        stokes *flow = stokes_create(dim, dim == 2 ? 18 : 6);
        problem P = flow_problem(flow);
        double *sigma = oracle_singular_values(&P);
        next_step(flow, &P);
        for (int two_sided = 0; two_sided < 2; two_sided++) {
            tricg_learner *learner =
                learner_for(&P, (tricg_learner_options){.k = 30, .two_sided = two_sided});
            solve(&P, (tricg_request){.rtol = 1e-10, .learner = learner});
            assert_at_most(oracle_error(&P), 1e-10);
            tricg_subspace *subspace = finish_learning(&P, learner);
            assert_int_equal(describe(subspace).triplets, 30);
            for (int i = 0; i < 30; i++) {
                assert_at_most(fabs(describe(subspace).singular_values[i] / sigma[i] - 1), 1e-8);
            }
            tricg_subspace_free(subspace);
        }
        free(sigma);
        problem_free(&P);
        stokes_free(flow);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_tricg),
        cmocka_unit_test(learn_then_deflate),
        cmocka_unit_test(ten_steps_with_history),
        cmocka_unit_test(against_dense_lapack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
