/* The solver's policy. What `auto` chooses rests on timing, so it is checked only where one way is
 * hundreds of times faster, or is not to be had. */
#include "support/models.h"
#include "support/oracle.h"

#include <string.h>

static tricg_solver *solver_for(const problem *P, tricg_solver_options options)
{
    tricg_solver *solver;
    options.size = sizeof options;
    assert_int_equal(tricg_solver_create(&solver, P->system, &options, NULL), TRICG_OK);
    return solver;
}

static tricg_solver_info info_of(tricg_solver *solver)
{
    tricg_solver_info info = {.size = sizeof info};
    tricg_solver_describe(solver, &info);
    return info;
}

/* In place, as a time loop may have it. */
static tricg_result solve_with(tricg_solver *solver, problem *P, tricg_request request)
{
    tricg_result result = {.size = sizeof result};
    memcpy(P->z, P->f, (P->m + P->n) * sizeof *P->z);
    request.size = sizeof request;
    request.b = request.x = P->z;
    request.c = request.y = P->z + P->m;
    request.rtol = 1e-9;
    assert_int_equal(tricg_solver_solve(solver, &request, &result, NULL), TRICG_OK);
    request.b = P->f;
    request.c = P->f + P->m;
    oracle_check_result(P, &request, &result);
    return result;
}

static tricg_result solve_next(tricg_solver *solver, problem *P, uint64_t *seed)
{
    random_normals(seed, P->m + P->n, P->f);
    tricg_result result = solve_with(solver, P, (tricg_request){0});
    assert_int_equal(result.status, TRICG_CONVERGED);
    return result;
}

static void each_method_runs_its_sequence(void **state)
{
    (void)state;
    static const char *const NAMES[][2] = {
        {"tricg-dr", "d-tricg"}, {"tricg", "tricg"}, {"direct", "direct"}};
    problem P = random_problem(1, 300, 200);
    uint64_t seed = 1;
    for (tricg_method method = 0; method < TRICG_METHOD_AUTO; method++) {
        tricg_solver *solver = solver_for(&P, (tricg_solver_options){.method = method});
        tricg_result first = solve_next(solver, &P, &seed);
        tricg_result second = solve_next(solver, &P, &seed);
        assert_string_equal(first.method, NAMES[method][0]);
        assert_string_equal(second.method, NAMES[method][1]);
        if (method == TRICG_METHOD_DEFLATED) {
            assert_in_range(second.deflation, 1, 100);
            assert_in_range(solve_with(solver, &P, (tricg_request){0}).iterations, 0,
                            second.iterations / 4);
        }
        tricg_solver_free(solver);
    }
    problem_free(&P);
}

static void learning_stops_while_versions_are_short_lived(void **state)
{
    (void)state;
    problem P = random_problem(2, 300, 200);
    uint64_t seed = 2;
    tricg_solver *solver = NULL;
    for (int version = 0; version < 10; version++) {
        tricg_solver *previous = solver;
        solver = solver_for(&P, (tricg_solver_options){.previous = previous});
        tricg_solver_free(previous);
        bool learns = strcmp(solve_next(solver, &P, &seed).method, "tricg-dr") == 0;
        assert_int_equal(learns, version < 4 || version == 9);
        if (version == 8) {
            assert_string_equal(solve_next(solver, &P, &seed).method, "d-tricg");
            assert_string_equal(solve_next(solver, &P, &seed).method, "tricg-dr");
        }
    }
    tricg_solver_free(solver);
    problem_free(&P);
}

/* Under the weight N this takes thousands of steps, and under a diagonal one a single step. */
static void auto_takes_another_weight_if_the_factor_cannot_be_had(void **state)
{
    (void)state;
    problem P = outliers_problem();
    uint64_t seed = 3;
    tricg_solver *solver =
        solver_for(&P, (tricg_solver_options){.method = TRICG_METHOD_AUTO, .memory_limit = 500000});
    for (int i = 0; i < 3; i++) {
        tricg_result result = solve_next(solver, &P, &seed);
        assert_int_equal(result.weight, TRICG_WEIGHT_DIAGONAL);
        assert_in_range(result.iterations, 1, 10);
    }
    assert_false(info_of(solver).factored);
    tricg_solver_free(solver);
    problem_free(&P);
}

/* A random A fills the factor, and its flat spectrum takes a few quick steps. */
static void a_remembered_factor_must_pay_on_later_versions(void **state)
{
    (void)state;
    uint64_t seed = 4;
    problem P = problem_create(random_sparse(&seed, 5000, 5000, 5), (matrix){0}, (matrix){0});
    tricg_solver *first =
        solver_for(&P, (tricg_solver_options){.method = TRICG_METHOD_AUTO, .start_direct = true});
    assert_string_equal(solve_next(first, &P, &seed).method, "direct");
    tricg_solver *second =
        solver_for(&P, (tricg_solver_options){.method = TRICG_METHOD_AUTO, .previous = first});
    assert_true(info_of(second).analysed && !info_of(second).factored);
    assert_string_not_equal(solve_next(second, &P, &seed).method, "direct");
    tricg_solver_drop_factor(first);
    assert_int_equal(info_of(first).factor_bytes, 0);
    solve_next(first, &P, &seed);
    tricg_solver_free(first);
    tricg_solver_free(second);
    problem_free(&P);
}

static bool count_down(void *context, const tricg_progress *progress)
{
    (void)progress;
    return --*(int *)context > 0;
}

static void a_monitor_or_a_deadline_stops_the_factor(void **state)
{
    (void)state;
    problem P = mesh_problem(5, 40);
    tricg_solver *solver = solver_for(&P, (tricg_solver_options){.method = TRICG_METHOD_DIRECT});
    assert_int_equal(solve_with(solver, &P, (tricg_request){.timeout = 1e-9}).status,
                     TRICG_DEADLINE);
    assert_int_equal(
        solve_with(solver, &P, (tricg_request){.monitor = count_down, .context = &(int){5}}).status,
        TRICG_CANCELLED);
    assert_true(info_of(solver).analysed && !info_of(solver).factored);
    assert_int_equal(solve_with(solver, &P, (tricg_request){0}).status, TRICG_CONVERGED);
    tricg_solver_free(solver);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_method_runs_its_sequence),
        cmocka_unit_test(learning_stops_while_versions_are_short_lived),
        cmocka_unit_test(auto_takes_another_weight_if_the_factor_cannot_be_had),
        cmocka_unit_test(a_remembered_factor_must_pay_on_later_versions),
        cmocka_unit_test(a_monitor_or_a_deadline_stops_the_factor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
