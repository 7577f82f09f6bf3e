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

/* ---- Learning in a server ---- */

typedef struct server {
    problem P;
    tricg_solver *solver;
    tricg_learner_options options;
    tricg_call call;
    uint64_t seed;
    tricg_result result;

    /* What the callbacks have seen, and are to do: */
    int triplets, subspaces, steps_left;
    bool finished, refuses;
    tricg_code failure;
    tricg_subspace *to_restore;
} server;

static int triplets_of(const tricg_subspace *subspace)
{
    tricg_subspace_info info = {.size = sizeof info};
    tricg_subspace_describe(subspace, &info);
    return info.triplets;
}

static void keep_result(void *context, int index, const tricg_result *result,
                        const tricg_error *error)
{
    (void)index;
    assert_null(error);
    ((server *)context)->result = *result;
}

static bool admit_unless_refusing(void *context, size_t bytes, const char *what, bool optional)
{
    (void)bytes, (void)what, (void)optional;
    return !((server *)context)->refuses;
}

static void note_learnt(void *context, const tricg_subspace *subspace, bool finished,
                        const tricg_error *error)
{
    server *S = context;
    S->failure = error ? error->code : TRICG_OK;
    if (subspace) {
        assert_true(S->subspaces++ > 0 || !info_of(S->solver).has_subspace);
        S->triplets = triplets_of(subspace);
        S->finished = finished;
    }
}

static int open_server(void **state)
{
    static server S;
    S = (server){random_problem(6, 300, 200), .options = {sizeof S.options, .k = 10}, .seed = 6};
    S.solver = solver_for(&S.P, (tricg_solver_options){.shared = true});
    S.call = (tricg_call){sizeof S.call,         .done = keep_result,    &S,
                          admit_unless_refusing, .learning = &S.options, .learnt = note_learnt};
    *state = &S;
    return tricg_workspace_create(&S.call.workspace, NULL);
}

static int close_server(void **state)
{
    server *S = *state;
    tricg_workspace_free(S->call.workspace);
    tricg_solver_free(S->solver);
    problem_free(&S->P);
    return 0;
}

static tricg_result serve(server *S, tricg_request request)
{
    problem *P = &S->P;
    random_normals(&S->seed, P->m + P->n, P->f);
    request.size = sizeof request;
    request.b = P->f;
    request.c = P->f + P->m;
    request.x = P->z;
    request.y = P->z + P->m;
    request.rtol = 1e-9;
    request.context = S;
    assert_int_equal(
        tricg_solver_serve(S->solver, &S->call, &(const tricg_request *){&request}, 1, NULL),
        TRICG_OK);
    oracle_check_result(P, &request, &S->result);
    return S->result;
}

static tricg_code learn(server *S, tricg_monitor monitor)
{
    return tricg_solver_learn(S->solver, &S->call, monitor, NULL);
}

static bool for_some_steps(void *context, const tricg_progress *progress)
{
    return count_down(&((server *)context)->steps_left, progress);
}

static void count_triplets(void *context, const tricg_subspace *subspace)
{
    *(int *)context = triplets_of(subspace);
}

static void a_first_solve_starts_what_slices_finish(void **state)
{
    server *S = *state;
    int triplets = 0;
    assert_false(tricg_solver_use_subspace(S->solver, count_triplets, &triplets));
    assert_string_equal(serve(S, (tricg_request){.max_iterations = 3}).method, "tricg-dr");
    assert_true(S->subspaces == 1 && !S->finished && info_of(S->solver).idle_learner_bytes > 0);
    assert_string_equal(serve(S, (tricg_request){0}).method, "d-tricg");
    assert_int_equal(S->subspaces, 1);
    for (int slices = 0; !S->finished; slices++) {
        assert_in_range(slices, 0, 1000);
        S->steps_left = 10;
        assert_int_equal(learn(S, for_some_steps), TRICG_OK);
    }
    assert_int_equal(serve(S, (tricg_request){0}).deflation, 10);
    assert_true(tricg_solver_use_subspace(S->solver, count_triplets, &triplets));
    assert_int_equal(triplets, 10);

    tricg_solver_info info = info_of(S->solver);
    assert_int_equal(info.idle_learner_bytes, 0);
    assert_int_equal(info.learning_bytes, info.idle_subspace_bytes);
    assert_int_equal(info.learning_bytes, info.bytes);
    int subspaces = S->subspaces;
    assert_int_equal(learn(S, NULL), TRICG_OK);
    assert_int_equal(S->subspaces, subspaces);
}

static bool drop_the_subspace(void *context, const tricg_progress *progress)
{
    (void)progress;
    tricg_solver *solver = ((server *)context)->solver;
    assert_int_equal(info_of(solver).idle_subspace_bytes, 0);
    tricg_solver_drop_learning(solver, TRICG_DROP_SUBSPACE);
    assert_true(!info_of(solver).has_subspace && info_of(solver).learning_bytes > 0);
    return true;
}

static void a_running_solve_keeps_a_dropped_subspace(void **state)
{
    server *S = *state;
    assert_int_equal(learn(S, NULL), TRICG_OK);
    tricg_result result = serve(S, (tricg_request){.monitor = drop_the_subspace});
    assert_true(result.status == TRICG_CONVERGED && result.deflation == 10);
    assert_int_equal(info_of(S->solver).bytes, 0);
}

static bool drop_everything(void *context, const tricg_progress *progress)
{
    (void)progress;
    server *S = context;
    assert_int_equal(learn(S, NULL), TRICG_STOPPED);
    tricg_solver_drop_learning(S->solver, TRICG_DROP_ALL);
    return true;
}

static void an_earlier_epoch_publishes_nothing(void **state)
{
    server *S = *state;
    assert_int_equal(learn(S, drop_everything), TRICG_OK);
    assert_int_equal(learn(S, NULL), TRICG_STOPPED);
    assert_string_equal(serve(S, (tricg_request){0}).method, "d-tricg");
    assert_int_equal(info_of(S->solver).bytes, 0);
    S->options.k = 4;
    S->call.learning_epoch = info_of(S->solver).learning_epoch;
    assert_int_equal(learn(S, NULL), TRICG_OK);
    assert_int_equal(serve(S, (tricg_request){0}).deflation, 4);
}

static void solves_go_on_without_memory_for_learning(void **state)
{
    server *S = *state;
    S->refuses = true;
    assert_int_equal(serve(S, (tricg_request){0}).status, TRICG_CONVERGED);
    assert_int_equal(S->failure, TRICG_NO_MEMORY);
    assert_int_equal(learn(S, NULL), TRICG_NO_MEMORY);
    assert_int_equal(info_of(S->solver).bytes, 0);
    S->refuses = false;
    assert_int_equal(learn(S, NULL), TRICG_OK);
    size_t one_side = info_of(S->solver).bytes;
    S->refuses = true;
    assert_int_equal(serve(S, (tricg_request){.two_sided = true}).deflation, 0);
    S->refuses = false;
    assert_int_equal(serve(S, (tricg_request){.two_sided = true}).deflation, 10);
    assert_true(info_of(S->solver).bytes > 2 * one_side);
    assert_int_equal(tricg_solver_learn(S->solver, NULL, NULL, NULL), TRICG_INVALID);
}

static tricg_subspace *hand_over(void *context, bool *finished)
{
    *finished = true;
    return ((server *)context)->to_restore;
}

static void a_server_may_bring_its_own_or_hand_it_over(void **state)
{
    server *S = *state;
    tricg_learner *learner;
    S->call.size = offsetof(tricg_call, learning); /* as first released */
    assert_string_equal(serve(S, (tricg_request){0}).method, "d-tricg");
    assert_true(tricg_solver_wants_learning(S->solver, TRICG_METHOD_DEFLATED));
    assert_int_equal(tricg_learner_create(&learner, S->P.system, &S->options, NULL), TRICG_OK);
    assert_string_equal(serve(S, (tricg_request){.learner = learner}).method, "tricg-dr");
    assert_int_equal(tricg_learn(learner, S->call.workspace, NULL, NULL, NULL), TRICG_OK);
    assert_int_equal(tricg_learner_subspace(learner, &S->to_restore, NULL), TRICG_OK);
    tricg_learner_free(learner);
    assert_int_equal(serve(S, (tricg_request){.subspace = S->to_restore}).deflation, 10);
    assert_int_equal(info_of(S->solver).bytes, 0);

    S->call.size = sizeof S->call;
    S->call.restore = hand_over;
    assert_int_equal(learn(S, NULL), TRICG_OK);
    assert_ptr_equal(info_of(S->solver).subspace, S->to_restore);
    assert_int_equal(serve(S, (tricg_request){0}).deflation, 10);
}

#define WITH_SERVER(test) cmocka_unit_test_setup_teardown(test, open_server, close_server)

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_method_runs_its_sequence),
        cmocka_unit_test(learning_stops_while_versions_are_short_lived),
        cmocka_unit_test(auto_takes_another_weight_if_the_factor_cannot_be_had),
        cmocka_unit_test(a_remembered_factor_must_pay_on_later_versions),
        cmocka_unit_test(a_monitor_or_a_deadline_stops_the_factor),
        WITH_SERVER(a_first_solve_starts_what_slices_finish),
        WITH_SERVER(a_running_solve_keeps_a_dropped_subspace),
        WITH_SERVER(an_earlier_epoch_publishes_nothing),
        WITH_SERVER(solves_go_on_without_memory_for_learning),
        WITH_SERVER(a_server_may_bring_its_own_or_hand_it_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
