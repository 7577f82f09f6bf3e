/* Time steps with a factor: single precision, the history's window, and when each gives way. */
#include "solve/history.h"
#include "solver/solver.h"
#include "support/models.h"
#include "support/oracle.h"

#include <string.h>

enum { CELLS = 20 };

static const double RTOL = 1e-8;

typedef struct run {
    problem P;
    tricg_solver *solver;
    uint64_t seed;
} run;

static tricg_solver *direct_solver(tricg_system *system, tricg_solver *previous, int history)
{
    tricg_solver *solver;
    tricg_solver_options options = {sizeof options, TRICG_METHOD_DIRECT, history,
                                    .previous = previous};
    assert_int_equal(tricg_solver_create(&solver, system, &options, NULL), TRICG_OK);
    return solver;
}

/* As `direct` has it, with M and N unfactored. */
static problem unfactored(double coupling)
{
    problem P = quadratic_problem(CELLS, coupling);
    tricg_matrix views[] = {matrix_view(&P.A), matrix_view(&P.M), matrix_view(&P.N)};
    tricg_system_free(P.system);
    assert_int_equal(tricg_system_create(&P.system, views, views + 1, views + 2, NULL, NULL),
                     TRICG_OK);
    return P;
}

static int set_up(void **state)
{
    static run R;
    R = (run){unfactored(0.3), .seed = 1};
    R.solver = direct_solver(R.P.system, NULL, 0);
    *state = &R;
    return 0;
}

static int tear_down(void **state)
{
    run *R = *state;
    tricg_solver_free(R->solver);
    problem_free(&R->P);
    return 0;
}

static tricg_direct_info factor_of(tricg_solver *solver)
{
    tricg_solver_info info = {.size = sizeof info};
    tricg_solver_describe(solver, &info);
    return info.factor;
}

static int64_t sweeps(run *R, tricg_request request)
{
    const problem *P = &R->P;
    tricg_result result = {.size = sizeof result};
    request.size = sizeof request;
    request.b = P->f;
    request.c = P->f + P->m;
    request.x = P->z;
    request.y = P->z + P->m;
    request.rtol = RTOL;
    assert_int_equal(tricg_solver_solve(R->solver, &request, &result, NULL), TRICG_OK);
    assert_int_equal(result.status, TRICG_CONVERGED);
    return result.iterations;
}

static int64_t unrelated(run *R, tricg_request request)
{
    random_normals(&R->seed, R->P.m + R->P.n, R->P.f);
    int64_t taken = sweeps(R, request);
    assert_at_most(oracle_error(&R->P), RTOL);
    return taken;
}

/* A travelling force, and a term in the last answer, so that each step's error enters the next. */
static int64_t take_step(run *R, int step)
{
    const problem *P = &R->P;
    for (int i = 0; i < P->m + P->n; i++) {
        double force = exp(cos(2 * M_PI * ((double)i / P->m - step / 700.0)));
        P->f[i] = i < P->m ? force + 0.2 * sin(P->z[i]) : 0;
    }
    return sweeps(R, (tricg_request){0});
}

static void a_closed_loop_takes_one_sweep_a_step(void **state)
{
    enum { LAPS = 4, STEPS = 700 };
    run *R = *state;
    for (int lap = 0; lap < LAPS; lap++) {
        int64_t total = 0;
        for (int step = 0; step < STEPS; step++) {
            total += take_step(R, step);
        }
        assert_at_most((double)total, 1.1 * STEPS);
        assert_at_most(oracle_error(&R->P), RTOL);
        assert_in_range(R->solver->history->count, 2, 12);
    }
    assert_true(factor_of(R->solver).single_precision);
}

static void a_guess_that_passes_takes_no_sweep(void **state)
{
    assert_in_range(unrelated(*state, (tricg_request){0}), 2, 4);
    assert_int_equal(sweeps(*state, (tricg_request){0}), 0);
    assert_at_most(oracle_error(&((run *)*state)->P), RTOL);
}

static void unrelated_solves_move_to_double_precision_for_good(void **state)
{
    run *R = *state;
    int solves = 0;
    while (unrelated(R, (tricg_request){0}) > 1) {
        assert_true(factor_of(R->solver).single_precision);
        assert_int_equal(R->solver->history->count, 1);
        assert_in_range(++solves, 1, 40);
    }
    assert_true(solves > 1);
    assert_false(factor_of(R->solver).single_precision);

    problem next = unfactored(0.4);
    tricg_solver *solver = direct_solver(next.system, R->solver, 0);
    tear_down(state);
    *R = (run){next, solver, .seed = 2};
    assert_int_equal(unrelated(R, (tricg_request){0}), 1);
}

static void many_solves_without_a_history_start_in_double_precision(void **state)
{
    run *R = *state;
    tricg_solver_free(R->solver);
    R->solver = direct_solver(R->P.system, NULL, -1);
    assert_int_equal(unrelated(R, (tricg_request){.expect_solves = 100}), 1);
}

static void a_limit_of_one_iteration_is_enough(void **state)
{
    run *R = *state;
    unrelated(R, (tricg_request){0});
    size_t bytes = factor_of(R->solver).bytes;
    assert_int_equal(unrelated(R, (tricg_request){.max_iterations = 1}), 1);
    assert_true(2 * factor_of(R->solver).bytes > 3 * bytes);
}

static void the_range_of_a_float_is_no_limit(void **state)
{
    run *R = *state;
    const problem *P = &R->P;
    int size = P->m + P->n;
    double *expected = doubles(size);
    unrelated(R, (tricg_request){0});
    memcpy(expected, P->z, size * sizeof *expected);
    for (int power = -400; power <= 400; power += 800) {
        tricg_solver_free(R->solver);
        R->solver = direct_solver(P->system, NULL, 0);
        random_normals(&(uint64_t){1}, size, P->f);
        for (int i = 0; i < size; i++) {
            P->f[i] = ldexp(P->f[i], power);
        }
        sweeps(R, (tricg_request){0});
        assert_true(factor_of(R->solver).single_precision);
        for (int i = 0; i < size; i++) {
            assert_at_most(fabs(ldexp(P->z[i], -power) - expected[i]), 1e-9);
        }
    }
    free(expected);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(a_closed_loop_takes_one_sweep_a_step),
        TEST(a_guess_that_passes_takes_no_sweep),
        TEST(unrelated_solves_move_to_double_precision_for_good),
        TEST(many_solves_without_a_history_start_in_double_precision),
        TEST(a_limit_of_one_iteration_is_enough),
        TEST(the_range_of_a_float_is_no_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
