/* Solves that are cut short, cannot converge, or start from a guess, by every method. */
#include "support/models.h"
#include "support/oracle.h"

#include <string.h>

enum { METHODS = 6 };

/* TriCG, TriCG-DR and D-TriCG, each two-sided and one-sided. */
static tricg_result solve_by(int method, problem *P, tricg_request request)
{
    tricg_learner_options options = {.k = 8, .p = 24, .two_sided = method % 2};
    tricg_learner *learner = method >= 2 ? learner_for(P, options) : NULL;
    tricg_subspace *subspace = method >= 4 ? finish_learning(P, learner) : NULL;
    request.two_sided = options.two_sided;
    request.learner = subspace ? NULL : learner;
    request.subspace = subspace;
    tricg_result result = solve(P, request);
    tricg_learner_free(request.learner);
    tricg_subspace_free(subspace);
    return result;
}

static int set_up(void **state)
{
    static problem P;
    P = random_problem(3, 300, 200);
    *state = &P;
    return 0;
}

static int tear_down(void **state)
{
    problem_free(*state);
    return 0;
}

static void more_iterations_are_never_worse(void **state)
{
    for (int method = 0; method < METHODS; method++) {
        double previous = 1;
        for (int limit = 1; limit < 130; limit += 4) {
            tricg_result result =
                solve_by(method, *state, (tricg_request){.rtol = 1e-12, .max_iterations = limit});
            assert_int_equal(result.status, TRICG_ITERATION_LIMIT);
            assert_int_equal(result.iterations, limit);
            assert_at_most(result.relative_residual, previous * (1 + 1e-6));
            previous = result.relative_residual;
        }
        assert_at_most(previous, 0.9);
    }
}

static bool stop_at_a_tenth(void *context, const tricg_progress *progress)
{
    double *f_norm = context;
    if (progress->iterations == 0) {
        return true;
    }
    return progress->residual > 0.1 * *f_norm;
}

static void the_monitor_cancels(void **state)
{
    double f_norm = solve(*state, (tricg_request){.rtol = 2}).residual;
    for (int method = 0; method < METHODS; method++) {
        tricg_request request = {.rtol = 1e-12, .monitor = stop_at_a_tenth, .context = &f_norm};
        tricg_result result = solve_by(method, *state, request);
        assert_int_equal(result.status, TRICG_CANCELLED);
        assert_at_most(result.relative_residual, 0.1 * (1 + 1e-6));
    }
}

static void a_deadline_ends_it(void **state)
{
    for (int method = 0; method < METHODS; method++) {
        tricg_result result =
            solve_by(method, *state, (tricg_request){.rtol = 1e-12, .timeout = 1e-9});
        assert_int_equal(result.status, TRICG_DEADLINE);
        assert_at_most(result.relative_residual, 1);
    }
}

static void an_impossible_tolerance_stagnates(void **state)
{
    for (int method = 0; method < METHODS; method++) {
        tricg_result result = solve_by(method, *state, (tricg_request){0});
        assert_int_equal(result.status, TRICG_STAGNATED);
        assert_at_most(result.relative_residual, 1e-14);
    }
}

static void guesses(void **state)
{
    problem *P = *state;
    tricg_request guessed = {.rtol = 1e-10, .use_guess = true};
    for (int method = 0; method < METHODS; method++) {
        tricg_result cold = solve_by(method, P, (tricg_request){.rtol = 1e-10});
        assert_int_equal(solve_by(method, P, guessed).iterations, 0);

        solve_by(method, P, (tricg_request){.rtol = 1e-7});
        tricg_result warm = solve_by(method, P, guessed);
        assert_int_equal(warm.status, TRICG_CONVERGED);
        assert_in_range(warm.iterations, 1, cold.iterations * 3 / 4);

        static const double wild[] = {1e6, 1e300};
        for (int i = 0; i < COUNT(wild); i++) {
            P->z[0] = wild[i];
            assert_int_equal(solve_by(method, P, guessed).status, TRICG_CONVERGED);
            assert_at_most(oracle_error(P), 1e-10);
        }
    }
}

static void the_answer_may_replace_the_question(void **state)
{
    problem *P = *state;
    memcpy(P->z, P->f, (P->m + P->n) * sizeof *P->z);
    tricg_request request = {sizeof request, P->z, P->z + P->m, P->z, P->z + P->m, .rtol = 1e-10};
    tricg_result result = {.size = sizeof result};
    assert_int_equal(tricg_solve(P->system, P->workspace, &request, &result, NULL), TRICG_OK);
    assert_at_most(oracle_error(P), 1e-10);
}

/* Too few cycles for the triplets: those that converged are kept, and the solve goes on. */
static void cycles_run_out(void **state)
{
    problem *P = *state;
    double *sigma = oracle_singular_values(P);
    for (int two_sided = 0; two_sided < 2; two_sided++) {
        tricg_learner_options options = {.k = 30, .p = 36, .max_cycles = 2, .two_sided = two_sided};
        tricg_learner *learner = learner_for(P, options);
        tricg_result result = solve(P, (tricg_request){.rtol = 1e-10, .learner = learner});
        assert_int_equal(result.status, TRICG_CONVERGED);
        assert_true(tricg_learner_finished(learner));
        tricg_subspace *subspace = finish_learning(P, learner);
        tricg_subspace_info info = describe(subspace);
        assert_int_equal(info.cycles, 2);
        assert_in_range(info.triplets, 1, 29);
        assert_int_equal(result.deflation, info.triplets);
        for (int i = 0; i < info.triplets; i++) {
            assert_at_most(fabs(info.singular_values[i] - sigma[i]), 1e-12 * sigma[0]);
        }
        tricg_subspace_free(subspace);
    }
    free(sigma);
}

static bool one_step(void *context, const tricg_progress *progress)
{
    (void)context;
    return progress->iterations < 1;
}

static void learning_resumes_where_it_stopped(void **state)
{
    problem *P = *state;
    tricg_learner_options options = {.k = 10};
    tricg_subspace *at_once = finish_learning(P, learner_for(P, options));
    tricg_learner *learner = learner_for(P, options);
    while (!tricg_learner_finished(learner)) {
        tricg_subspace *so_far;
        assert_int_equal(tricg_learner_subspace(learner, &so_far, NULL), TRICG_OK);
        tricg_subspace_free(so_far);
        assert_int_equal(tricg_learn(learner, P->workspace, one_step, NULL, NULL), TRICG_OK);
    }
    tricg_subspace *in_steps = finish_learning(P, learner);
    assert_int_equal(describe(in_steps).triplets, 10);
    assert_memory_equal(describe(at_once).singular_values, describe(in_steps).singular_values,
                        10 * sizeof(double));
    tricg_subspace_free(at_once);
    tricg_subspace_free(in_steps);
}

/* Whatever the scale, the outcome is finite and honest; solve() checks the latter. */
static void extreme_blocks(void **state)
{
    (void)state;
    static const double scales[] = {1e-300, 1e-20, 1e7, 1e12, 1e80, 1e160, 1e300};
    for (int i = 0; i < COUNT(scales); i++) {
        uint64_t seed = i;
        matrix A = random_sparse(&seed, 40, 30, 3);
        for (int e = 0; e < A.count; e++) {
            A.value[e] *= scales[i];
        }
        problem P = problem_create(A, (matrix){0}, (matrix){0});
        random_normals(&seed, P.m + P.n, P.f);
        for (int method = 0; method < METHODS; method++) {
            tricg_request request = {.rtol = 1e-7, .max_iterations = 5000};
            tricg_result result = solve_by(method, &P, request);
            if (scales[i] <= 1e7) {
                assert_at_most(result.relative_residual, 1e-7);
            } else if (result.status != TRICG_CONVERGED) { /* else it may be all rounding */
                assert_true(result.relative_residual <= 1 || result.backward_error <= 1e-5);
            }
        }
        problem_free(&P);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(more_iterations_are_never_worse),
        cmocka_unit_test(the_monitor_cancels),
        cmocka_unit_test(a_deadline_ends_it),
        cmocka_unit_test(an_impossible_tolerance_stagnates),
        cmocka_unit_test(guesses),
        cmocka_unit_test(the_answer_may_replace_the_question),
        cmocka_unit_test(cycles_run_out),
        cmocka_unit_test(learning_resumes_where_it_stopped),
        cmocka_unit_test(extreme_blocks),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
