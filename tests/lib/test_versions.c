/* The factor of K, and what one version of a system passes to the next. */
#include "support/models.h"
#include "support/oracle.h"

#include <string.h>

static tricg_direct *factored(const problem *P, const tricg_direct *like)
{
    tricg_direct *direct;
    assert_int_equal(tricg_direct_create(&direct, P->system, like, NULL, NULL), TRICG_OK);
    assert_int_equal(tricg_direct_factor(direct, NULL, NULL), TRICG_OK);
    return direct;
}

static void the_factor_solves_every_shape(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 200; round++) {
        int m = 1 + random_below(&seed, 40);
        int n = 1 + random_below(&seed, 40);
        double scale = pow(10, -random_below(&seed, 7));
        matrix A = random_sparse(&seed, m, n, round % 4);
        matrix M = random_weight(&seed, m, round % 3, 1);
        problem P = problem_create(A, M, random_weight(&seed, n, round / 3 % 3, scale));
        random_normals(&seed, m + n, P.f);
        tricg_direct *direct = factored(&P, NULL);
        tricg_result result = solve(&P, (tricg_request){.rtol = 1e-10, .direct = direct});
        assert_int_equal(result.status, TRICG_CONVERGED);
        int fewest = A.count > 0; /* or every row may be a Dirichlet row */
        assert_in_range(result.iterations, fewest, 3);
        assert_in_range(solve(&P, (tricg_request){.rtol = 1e-30, .direct = direct}).iterations,
                        fewest, 30);
        tricg_direct_free(direct);
        problem_free(&P);
    }
}

static void the_factor_is_split_among_threads_and_kept_within_a_limit(void **state)
{
    (void)state;
    problem_threads = 4;
    problem P = mesh_problem(1, 25);
    problem_threads = 1;
    tricg_direct *direct;
    tricg_direct_info info = {.size = sizeof info};
    tricg_error error;
    assert_int_equal(tricg_direct_create(&direct, P.system, NULL, NULL, NULL), TRICG_OK);
    tricg_direct_describe(direct, &info);
    tricg_system_options limit = {sizeof limit, .memory_limit = info.peak_bytes - 1};
    assert_int_equal(tricg_direct_factor(direct, &limit, &error), TRICG_NO_MEMORY);
    assert_non_null(strstr(error.message, "factoring K needs"));
    limit.memory_limit++;
    assert_int_equal(tricg_direct_factor(direct, &limit, NULL), TRICG_OK);
    tricg_direct_describe(direct, &info);
    assert_in_range(info.bytes, 8 * info.entries, info.peak_bytes / 2);
    assert_int_equal(solve(&P, (tricg_request){.rtol = 1e-10, .direct = direct}).iterations, 1);
    assert_at_most((double)tricg_workspace_bytes(P.workspace),
                   (double)tricg_workspace_need(P.system, 1));
    tricg_direct_free(direct);
    problem_free(&P);
}

/* Scales one block of P, and returns the version before. */
static tricg_system *advance(problem *P, matrix *changed, double factor, tricg_system_info *info)
{
    for (int e = 0; e < changed->count; e++) {
        changed->value[e] *= factor;
    }
    tricg_system *previous = P->system;
    tricg_matrix view = matrix_view(changed);
    tricg_system_options options = {sizeof options, .previous = previous};
    assert_int_equal(tricg_system_create(&P->system, changed == &P->A ? &view : NULL,
                                         changed == &P->M ? &view : NULL,
                                         changed == &P->N ? &view : NULL, &options, NULL),
                     TRICG_OK);
    assert_int_equal(tricg_system_factor(P->system, NULL), TRICG_OK);
    *info = (tricg_system_info){.size = sizeof *info};
    tricg_system_describe(P->system, info);
    return previous;
}

static void only_what_changed_is_factored(void **state)
{
    (void)state;
    problem P = mesh_problem(1, 20);
    matrix *blocks[] = {&P.A, &P.M, &P.N};
    tricg_direct *direct = factored(&P, NULL);
    for (int i = 0; i < 3; i++) {
        tricg_system_info info;
        tricg_system *previous = advance(&P, blocks[i], 2, &info);
        assert_int_equal(info.m_kept, i != 1);
        assert_int_equal(info.n_kept, i != 2 && info.n_kind == TRICG_SPARSE);

        tricg_request stale = {sizeof stale, P.f, P.f + P.m, P.z, P.z + P.m, .direct = direct};
        assert_int_equal(tricg_solve(P.system, P.workspace, &stale,
                                     &(tricg_result){.size = sizeof(tricg_result)}, NULL),
                         TRICG_INVALID);
        tricg_direct *next = factored(&P, direct);
        tricg_direct_free(direct);
        tricg_system_free(previous);
        direct = next;
        assert_int_equal(solve(&P, (tricg_request){.rtol = 1e-10}).status, TRICG_CONVERGED);
        assert_int_equal(solve(&P, (tricg_request){.rtol = 1e-10, .direct = direct}).status,
                         TRICG_CONVERGED);
    }
    tricg_direct_free(direct);
    problem_free(&P);
}

static int64_t solve_number(problem *P, int number, tricg_history *history)
{
    memset(P->f, 0, P->m * sizeof *P->f);
    random_normals(&(uint64_t){number}, P->n, P->f + P->m);
    return solve(P, (tricg_request){.rtol = 1e-10, .history = history}).iterations;
}

/* After a small change the old solutions are nearly right, and are still forgotten oldest first. */
static void a_history_is_carried_over(void **state)
{
    (void)state;
    for (int block = 0; block < 3; block++) {
        problem P = random_problem(1, 300, 200);
        tricg_history *old;
        tricg_history *fresh;
        tricg_system_info info;
        assert_int_equal(tricg_history_create(&old, P.system, 3, NULL), TRICG_OK);
        for (int number = 1; number <= 3; number++) {
            solve_number(&P, number, old);
        }
        tricg_system *previous =
            advance(&P, (matrix *[]){&P.A, &P.M, &P.N}[block], 1 + 1e-8, &info);
        assert_int_equal(tricg_history_create(&fresh, P.system, 3, NULL), TRICG_OK);
        assert_int_equal(tricg_history_carry(fresh, old, P.workspace, NULL), TRICG_OK);
        tricg_history_free(old);
        tricg_system_free(previous);

        int64_t cold = solve_number(&P, 4, fresh);
        assert_in_range(solve_number(&P, 2, fresh), 0, cold / 2);
        assert_in_range(solve_number(&P, 1, fresh), cold * 3 / 4, 2 * cold);
        tricg_history_free(fresh);
        problem_free(&P);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_factor_solves_every_shape),
        cmocka_unit_test(the_factor_is_split_among_threads_and_kept_within_a_limit),
        cmocka_unit_test(only_what_changed_is_factored),
        cmocka_unit_test(a_history_is_carried_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
