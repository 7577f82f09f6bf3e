/* The library allocates through aligned_alloc alone, which the linker sends here, and CHOLMOD
 * through pointers that the test sets. */
#include "support/models.h"
#include "support/tape.h"

#include <SuiteSparse_config.h>

static int allocations;
static int failing = -1; /* the allocation that fails */

void *__real_aligned_alloc(size_t alignment, size_t size);
void *__wrap_aligned_alloc(size_t alignment, size_t size);

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    return allocations++ == failing ? NULL : __real_aligned_alloc(alignment, size);
}

static void *counted_malloc(size_t size)
{
    return allocations++ == failing ? NULL : malloc(size);
}

static void *counted_calloc(size_t count, size_t size)
{
    return allocations++ == failing ? NULL : calloc(count, size);
}

static void count_cholmod(bool counting)
{
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(counting ? counted_malloc : malloc);
    SuiteSparse_config_calloc_func_set(counting ? counted_calloc : calloc);
#else
    SuiteSparse_config.malloc_func = counting ? counted_malloc : malloc;
    SuiteSparse_config.calloc_func = counting ? counted_calloc : calloc;
#endif
}

static void solving_allocates_nothing(void **state)
{
    (void)state;
    problem P = random_problem(6, 300, 200);
    tricg_history *history;
    assert_int_equal(tricg_history_create(&history, P.system, 2, NULL), TRICG_OK);
    for (int two_sided = 0; two_sided < 2; two_sided++) {
        tricg_learner_options options = {.k = 10, .two_sided = two_sided};
        tricg_subspace *subspace = finish_learning(&P, learner_for(&P, options));
        tricg_learner *learner = learner_for(&P, options);
        tricg_request request = {.rtol = 1e-8, .two_sided = two_sided, .subspace = subspace};
        solve(&P, request); /* grows the workspace */

        assert_in_range(allocations, 1, INT32_MAX);
        int before = allocations;
        solve(&P, (tricg_request){.rtol = 1e-8, .two_sided = two_sided});
        solve(&P, (tricg_request){.rtol = 1e-8, .learner = learner, .history = history});
        request.history = history;
        request.rtol = 1e-12;
        solve(&P, request);
        assert_int_equal(tricg_learn(learner, P.workspace, NULL, NULL, NULL), TRICG_OK);
        assert_int_equal(allocations, before);
        tricg_learner_free(learner);
        tricg_subspace_free(subspace);
    }
    tricg_history_free(history);
    problem_free(&P);
}

static tricg_code save_and_restore(tricg_system **system, tricg_subspace **subspace)
{
    tape of_system = {0};
    tape of_subspace = {0};
    assert_int_equal(tricg_system_save(*system, tape_write, &of_system, NULL), TRICG_OK);
    assert_int_equal(tricg_subspace_save(*subspace, tape_write, &of_subspace, NULL), TRICG_OK);
    tricg_subspace_free(*subspace);
    tricg_system_free(*system);
    *subspace = NULL;
    tricg_code code =
        tricg_system_restore(system, tape_read, &of_system, of_system.length, NULL, NULL);
    code = code ? code : tricg_system_factor(*system, NULL);
    code = code ? code
                : tricg_subspace_restore(subspace, *system, tape_read, &of_subspace,
                                         of_subspace.length, NULL);
    free(of_system.bytes);
    free(of_subspace.bytes);
    return code;
}

/* Every call that allocates, in the order of a system's life. */
static tricg_code whole_life(const problem *P, bool two_sided, tricg_result *result)
{
    tricg_matrix views[] = {matrix_view(&P->A), matrix_view(&P->M), matrix_view(&P->N)};
    views[2].one_triangle = true;
    tricg_learner_options options = {sizeof options, .k = 5, .two_sided = two_sided};
    tricg_request request = {sizeof request, P->f, P->f + P->m, P->z, P->z + P->m, .rtol = 1e-8};
    tricg_system *system = NULL;
    tricg_workspace *workspace = NULL;
    tricg_subspace *subspace = NULL;
    tricg_code code = tricg_system_create(&system, &views[0], &views[1], &views[2], NULL, NULL);
    code = code ? code : tricg_system_factor(system, NULL);
    code = code ? code : tricg_workspace_create(&workspace, NULL);
    code = code ? code : tricg_history_create(&request.history, system, 4, NULL);
    code = code ? code : tricg_learner_create(&request.learner, system, &options, NULL);
    code = code ? code : tricg_solve(system, workspace, &request, result, NULL);
    code = code ? code : tricg_learner_subspace(request.learner, &subspace, NULL);
    tricg_learner_free(request.learner);
    request.learner = NULL;
    tricg_history_free(request.history);
    request.history = NULL;
    code = code ? code : save_and_restore(&system, &subspace);
    request.subspace = subspace;
    request.two_sided = true;
    code = code ? code : tricg_solve(system, workspace, &request, result, NULL);
    tricg_subspace_free(subspace);
    tricg_workspace_free(workspace);
    tricg_system_free(system);
    return code;
}

/* And the rest: from K, a factor of K, and a next version with its history. */
static tricg_code other_life(const problem *P, tricg_result *result)
{
    matrix K = matrix_from_rows(4, 4, (double[]){2, 1, 1, 0, 1, -2, 0, 1, 1, 0, 2, 1, 0, 1, 1, -2});
    tricg_matrix view = matrix_view(&K);
    tricg_system_options options = {sizeof options, .shift_n = 1};
    tricg_request request = {sizeof request, P->f, P->f + 2, P->z, P->z + 2, .rtol = 1e-8};
    tricg_system *systems[2] = {0};
    tricg_direct *directs[2] = {0};
    tricg_history *histories[2] = {0};
    tricg_code code = tricg_system_create_assembled(&systems[0], &view, 0, &options, NULL);
    matrix A = matrix_diagonal(2, (double[]){3, 4});
    view = matrix_view(&A);
    for (int v = 0; v < 2; v++) {
        options.previous = systems[0];
        code = code || v == 0 ? code
                              : tricg_system_create(&systems[v], &view, NULL, NULL, &options, NULL);
        code = code ? code : tricg_system_factor(systems[v], NULL);
        code = code ? code : tricg_direct_create(&directs[v], systems[v], directs[0], NULL, NULL);
        code = code ? code : tricg_direct_factor(directs[v], NULL, NULL);
        code = code ? code : tricg_history_create(&histories[v], systems[v], 2, NULL);
    }
    request.direct = directs[1];
    code = code ? code : tricg_history_carry(histories[1], histories[0], P->workspace, NULL);
    code = code ? code : tricg_solve(systems[1], P->workspace, &request, result, NULL);
    for (int v = 0; v < 2; v++) {
        tricg_history_free(histories[v]);
        tricg_direct_free(directs[v]);
        tricg_system_free(systems[v]);
    }
    matrix_free(&K);
    matrix_free(&A);
    return code;
}

/* A singular [M A; -A' 0] with Dirichlet columns, under a chosen weight and then a given one. */
static tricg_code saddle_life(const problem *P, tricg_result *result)
{
    enum { ROWS = 9 };
    double rows[ROWS][ROWS] = {[0][0] = 1, [ROWS - 1][ROWS - 1] = -1};
    for (int i = 1; i < ROWS - 1; i++) {
        rows[i][i - 1] = -1;
        rows[i][i] = i % 2 ? 0 : 2;
        rows[i][i + 1] = 1;
    }
    matrix K = matrix_from_rows(ROWS, ROWS, rows[0]);
    matrix W = matrix_from_rows(4, 4, (double[]){2, 1, 0, 0, 1, 2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1});
    tricg_matrix views[] = {matrix_view(&K), matrix_view(&W)};
    tricg_request request = {sizeof request, (double[5]){0, 0, 1}, NULL, P->z,
                             P->z + 5,       .rtol = 1e-8};
    tricg_system *systems[2] = {0};
    tricg_code code = TRICG_OK;
    for (int v = 0; v < 2; v++) {
        tricg_system_options options = {sizeof options, .previous = systems[0],
                                        .W = v ? &views[1] : NULL,
                                        .weight = v ? TRICG_WEIGHT_DEFAULT : TRICG_WEIGHT_SCHUR};
        tricg_learner *learner = NULL;
        tricg_subspace *subspace = NULL;
        tricg_direct *direct = NULL;
        code =
            code ? code : tricg_system_create_assembled(&systems[v], &views[0], 0, &options, NULL);
        code = code ? code : tricg_system_factor(systems[v], NULL);
        code = code ? code : tricg_learner_create(&learner, systems[v], NULL, NULL);
        code = code ? code : tricg_learner_subspace(learner, &subspace, NULL);
        tricg_learner_free(learner);
        code = code ? code : save_and_restore(&systems[v], &subspace);
        code = code ? code : tricg_direct_create(&direct, systems[v], NULL, NULL, NULL);
        code = code ? code : tricg_direct_factor(direct, NULL, NULL);
        code = code ? code : tricg_solve(systems[v], P->workspace, &request, result, NULL);
        tricg_direct_free(direct);
        tricg_subspace_free(subspace);
    }
    tricg_system_free(systems[0]);
    tricg_system_free(systems[1]);
    matrix_free(&K);
    matrix_free(&W);
    return code;
}

/* Leaks show under the address sanitizer. */
static void each_allocation_fails_in_turn(void **state)
{
    (void)state;
    uint64_t seed = 7;
    matrix A = random_sparse(&seed, 60, 40, 3);
    matrix M = random_weight(&seed, 60, TRICG_SPARSE, 1);
    problem P = problem_create(A, M, random_weight(&seed, 40, TRICG_DIAGONAL, 1));
    random_normals(&seed, P.m + P.n, P.f);
    solve(&P, (tricg_request){.rtol = 1e-8}); /* grows the workspace */
    for (int round = 0; round < 7; round++) {
        bool with_cholmod = round >= 4;
        count_cholmod(with_cholmod);
        int refusals = 0;
        for (failing = 0; failing <= allocations; failing++) {
            allocations = 0;
            tricg_result result = {sizeof result, .status = TRICG_CANCELLED};
            tricg_code code = round % 4 == 1   ? other_life(&P, &result)
                              : round % 4 == 2 ? saddle_life(&P, &result)
                                               : whole_life(&P, round == 3, &result);
            assert_true(code == TRICG_NO_MEMORY ||
                        (code == TRICG_OK && result.status == TRICG_CONVERGED));
            refusals += code == TRICG_NO_MEMORY;
        }
        /* CHOLMOD has ways round some failures. */
        assert_in_range(refusals, with_cholmod ? allocations / 2 : allocations - 1, allocations);
    }
    count_cholmod(false);
    failing = -1;
    problem_free(&P);
}

/* Ordered by its nodes, in single precision and then in double. */
static tricg_code mesh_life(const problem *P, tricg_result *result)
{
    tricg_matrix views[] = {matrix_view(&P->A), matrix_view(&P->M), matrix_view(&P->N)};
    tricg_solver_options options = {sizeof options, .method = TRICG_METHOD_DIRECT};
    tricg_request request = {sizeof request, P->f, P->f + P->m, P->z, P->z + P->m, .rtol = 1e-8};
    tricg_system *system = NULL;
    tricg_solver *solver = NULL;
    tricg_code code = tricg_system_create(&system, &views[0], &views[1], &views[2], NULL, NULL);
    code = code ? code : tricg_solver_create(&solver, system, &options, NULL);
    code = code ? code : tricg_solver_solve(solver, &request, result, NULL);
    request.max_iterations = 4;
    code = code ? code : tricg_solver_solve(solver, &request, result, NULL);
    tricg_solver_free(solver);
    tricg_system_free(system);
    return code;
}

static void each_allocation_of_a_solver_fails_in_turn(void **state)
{
    (void)state;
    problem P = quadratic_problem(12, 0.3);
    random_normals(&(uint64_t){1}, P.m + P.n, P.f);
    int refusals = 0;
    for (failing = 0; failing <= allocations; failing++) {
        allocations = 0;
        tricg_result result = {sizeof result, .status = TRICG_CANCELLED};
        tricg_code code = mesh_life(&P, &result);
        assert_true(code == TRICG_NO_MEMORY ||
                    (code == TRICG_OK && result.status == TRICG_CONVERGED));
        refusals += code == TRICG_NO_MEMORY;
    }
    assert_in_range(refusals, allocations / 2, allocations);
    failing = -1;
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solving_allocates_nothing),
        cmocka_unit_test(each_allocation_fails_in_turn),
        cmocka_unit_test(each_allocation_of_a_solver_fails_in_turn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
