/* Converged means that every field is right: seeded problems in every form, by every method,
 * against quadruple precision. Arguments set the number of seeds and the first, for a longer
 * search. */
#include "support/models.h"
#include "support/scenario.h"
#include "support/tape.h"

#include <string.h>

static const double PROMISED = 1e-5; /* at the default tolerance */

static int seeds = 300;
static int first_seed;

typedef struct trial {
    scenario S;
    truth *truth;
    uint64_t seed;
    int number, faults;
    tricg_system *system;
    tricg_system_info info;
    tricg_workspace *workspace;
    double z[SCENARIO_MOST];
} trial;

static void judge(trial *T, const char *method, const tricg_result *result)
{
    double sensitivity;
    double error = truth_error(T->truth, &T->S, T->z, &sensitivity);
    /* Two-sided recurrences cannot span singular values of 1e8. */
    bool must_converge =
        sensitivity <= PROMISED && !(strstr(method, "two-sided") && T->S.n_size < 1e-16);
    bool converged = result->status == TRICG_CONVERGED;
    if (converged ? !(error <= PROMISED) : must_converge) {
        print_error("seed %d, %s, weight %d: status %d after %ld steps, error %.1e, estimates %.0e "
                    "and %.0e; ",
                    T->number, method, T->info.weight, result->status, (long)result->iterations,
                    error, result->x_error, result->y_error);
        scenario_print(&T->S);
        T->faults++;
    }
}

static tricg_request request_for(trial *T, tricg_request request)
{
    request.size = sizeof request;
    request.b = T->S.f;
    request.c = T->S.f + T->info.m;
    request.x = T->z;
    request.y = T->z + T->info.m;
    request.rtol = 1e-8;
    request.max_iterations = 5000;
    return request;
}

static void solve_next(trial *T, const char *method, tricg_request request)
{
    tricg_result result = {.size = sizeof result};
    scenario_draw_load(&T->S, &T->seed);
    request = request_for(T, request);
    assert_int_equal(tricg_solve(T->system, T->workspace, &request, &result, NULL), TRICG_OK);
    judge(T, method, &result);
}

static void keep_result(void *context, int index, const tricg_result *result,
                        const tricg_error *error)
{
    assert_null(error);
    ((tricg_result *)context)[index] = *result;
}

static void solve_batch(trial *T, const tricg_subspace *subspace)
{
    enum { COUNT = 3 };
    double f[COUNT][SCENARIO_MOST];
    double z[COUNT][SCENARIO_MOST];
    double background[COUNT];
    tricg_request requests[COUNT];
    tricg_result results[COUNT];
    for (int i = 0; i < COUNT; i++) {
        scenario_draw_load(&T->S, &T->seed);
        memcpy(f[i], T->S.f, sizeof f[i]);
        background[i] = T->S.background;
        requests[i] = (tricg_request){
            sizeof *requests, f[i],         f[i] + T->info.m,       z[i],
            z[i] + T->info.m, .rtol = 1e-8, .max_iterations = 5000, .subspace = subspace};
    }
    assert_int_equal(
        tricg_solve_batch(T->system, T->workspace,
                          (const tricg_request *[]){requests, requests + 1, requests + 2}, COUNT,
                          keep_result, results, NULL),
        TRICG_OK);
    for (int i = 0; i < COUNT; i++) {
        memcpy(T->S.f, f[i], sizeof f[i]);
        memcpy(T->z, z[i], sizeof z[i]);
        T->S.background = background[i];
        judge(T, "batch", &results[i]);
    }
}

/* An image must give the very same solve. */
static void solve_restored(trial *T, const tricg_subspace *subspace)
{
    tape tapes[2] = {0};
    tricg_system *system;
    tricg_subspace *restored;
    assert_int_equal(tricg_system_save(T->system, tape_write, &tapes[0], NULL), TRICG_OK);
    assert_int_equal(tricg_subspace_save(subspace, tape_write, &tapes[1], NULL), TRICG_OK);
    assert_int_equal(
        tricg_system_restore(&system, tape_read, &tapes[0], tapes[0].length, NULL, NULL), TRICG_OK);
    assert_int_equal(tricg_system_factor(system, NULL), TRICG_OK);
    assert_int_equal(
        tricg_subspace_restore(&restored, system, tape_read, &tapes[1], tapes[1].length, NULL),
        TRICG_OK);
    assert_true(tricg_system_equal(system, T->system) &&
                tricg_system_equal_weights(system, T->system));

    tricg_result results[] = {{.size = sizeof *results}, {.size = sizeof *results}};
    for (int i = 0; i < 2; i++) {
        tricg_request request =
            request_for(T, (tricg_request){.subspace = i ? restored : subspace});
        assert_int_equal(
            tricg_solve(i ? system : T->system, T->workspace, &request, &results[i], NULL),
            TRICG_OK);
        free(tapes[i].bytes);
    }
    assert_int_equal(results[1].iterations, results[0].iterations);
    judge(T, "restored", &results[1]);
    tricg_subspace_free(restored);
    tricg_system_free(system);
}

static void iterate(trial *T)
{
    tricg_learner_options options = {sizeof options, .k = random_below(&T->seed, 2) ? 4 : 0};
    tricg_learner *learner;
    tricg_subspace *subspace;
    tricg_history *history;
    assert_int_equal(tricg_history_create(&history, T->system, 3, NULL), TRICG_OK);
    assert_int_equal(tricg_learner_create(&learner, T->system, &options, NULL), TRICG_OK);
    solve_next(T, "undeflated", (tricg_request){0});
    solve_next(T, "learning", (tricg_request){.learner = learner, .history = history});
    assert_int_equal(tricg_learn(learner, T->workspace, NULL, NULL, NULL), TRICG_OK);
    assert_int_equal(tricg_learner_subspace(learner, &subspace, NULL), TRICG_OK);
    for (int i = 0; i < 4; i++) {
        solve_next(T, i % 2 ? "guess" : "history",
                   (tricg_request){.use_guess = i % 2, .subspace = subspace, .history = history});
    }
    solve_batch(T, subspace);
    solve_restored(T, subspace);
    if (T->info.weight == TRICG_WEIGHT_N) {
        solve_next(T, "plain two-sided", (tricg_request){.two_sided = true});
        solve_next(T, "two-sided", (tricg_request){.two_sided = true, .subspace = subspace});
    }
    tricg_history_free(history);
    tricg_subspace_free(subspace);
    tricg_learner_free(learner);
}

static void solve_directly(trial *T)
{
    tricg_direct *direct;
    assert_int_equal(tricg_direct_create(&direct, T->system, NULL, NULL, NULL), TRICG_OK);
    assert_int_equal(tricg_direct_factor(direct, NULL, NULL), TRICG_OK);
    for (int i = 0; i < 3; i++) {
        solve_next(T, "direct", (tricg_request){.use_guess = i == 2, .direct = direct});
    }
    tricg_direct_free(direct);
}

static void solve_by_choice(trial *T)
{
    tricg_solver *solver;
    tricg_solver_options options = {sizeof options, .method = TRICG_METHOD_AUTO};
    assert_int_equal(tricg_solver_create(&solver, T->system, &options, NULL), TRICG_OK);
    for (int i = 0; i < 2; i++) {
        tricg_result result = {.size = sizeof result};
        tricg_request request = request_for(T, (tricg_request){0});
        request.max_iterations = 0;
        assert_int_equal(tricg_solver_solve(solver, &request, &result, NULL), TRICG_OK);
        judge(T, "auto", &result);
    }
    tricg_solver_free(solver);
}

static void check_seed(trial *T)
{
    static const tricg_weight WEIGHTS[] = {TRICG_WEIGHT_DIAGONAL, TRICG_WEIGHT_SCHUR,
                                           TRICG_WEIGHT_AUTO};
    scenario_draw(&T->S, &T->seed);
    T->truth = truth_create(&T->S);
    matrix K = scenario_matrix(&T->S);
    tricg_matrix view = matrix_view(&K);
    for (int round = 0; round < 2; round++) {
        tricg_system_options options = {sizeof options, .weight = round ? WEIGHTS[T->number % 3]
                                                                        : TRICG_WEIGHT_DEFAULT};
        tricg_error error;
        if (tricg_system_create_assembled(&T->system, &view, 0, &options, &error) ||
            tricg_system_factor(T->system, &error)) {
            print_error("seed %d: %s; ", T->number, error.message);
            scenario_print(&T->S);
            T->faults++;
        } else {
            T->info.size = sizeof T->info;
            tricg_system_describe(T->system, &T->info);
            assert_true(T->info.weight != TRICG_WEIGHT_NONE || T->S.domain == LINEAR_PROGRAM);
            solve_directly(T);
            solve_by_choice(T);
            if (T->info.weight != TRICG_WEIGHT_NONE) {
                iterate(T);
            }
        }
        tricg_system_free(T->system);
    }
    matrix_free(&K);
    free(T->truth);
}

static int faults_of(int first, int count)
{
    static trial T;
    T.faults = 0;
    assert_int_equal(tricg_workspace_create(&T.workspace, NULL), TRICG_OK);
    for (T.number = first; T.number < first + count; T.number++) {
        T.seed = 1000 * (uint64_t)T.number;
        check_seed(&T);
    }
    tricg_workspace_free(T.workspace);
    return T.faults;
}

static void every_form_by_every_method(void **state)
{
    (void)state;
    assert_int_equal(faults_of(first_seed, seeds), 0);
}

/* Fluids at rest whose constraints only an N near 1e-30 holds apart; a penalised cavity; and
 * singular values that two-sided recurrences cannot span. */
static void rare_draws(void **state)
{
    (void)state;
    static const int SEEDS[] = {414,  595,  817,  1321, 1465, 3184,
                                3313, 4102, 2241, 1732, 5205, 7005};
    for (int k = 0; k < COUNT(SEEDS); k++) {
        assert_int_equal(faults_of(SEEDS[k], 1), 0);
    }
}

int main(int argc, char **argv)
{
    seeds = argc > 1 ? (int)strtol(argv[1], NULL, 10) : seeds;
    first_seed = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 0;
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_form_by_every_method),
                                       cmocka_unit_test(rare_draws)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
