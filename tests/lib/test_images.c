/* Saving and restoring, and asking for memory. */
#include "support/models.h"
#include "support/tape.h"

#include <string.h>

static tricg_code restore(tricg_system **system, tape *T, size_t bytes)
{
    T->read = 0;
    tricg_system_options options = {sizeof options, .memory_limit = 1 << 28};
    tricg_code code = tricg_system_restore(system, tape_read, T, bytes, &options, NULL);
    return code ? code : tricg_system_factor(*system, NULL);
}

static void expect_the_same_solve(problem P)
{
    tape of_system = {0};
    tape of_subspace = {0};
    tricg_subspace *learnt = finish_learning(&P, learner_for(&P, (tricg_learner_options){.k = 8}));
    tricg_result before = solve(&P, (tricg_request){.rtol = 1e-10, .subspace = learnt});
    assert_int_equal(tricg_system_save(P.system, tape_write, &of_system, NULL), TRICG_OK);
    assert_int_equal(tricg_subspace_save(learnt, tape_write, &of_subspace, NULL), TRICG_OK);

    tricg_system *original = P.system;
    tricg_subspace *restored;
    assert_int_equal(restore(&P.system, &of_system, of_system.length), TRICG_OK);
    assert_true(tricg_system_equal(P.system, original));
    assert_int_equal(tricg_subspace_restore(&restored, P.system, tape_read, &of_subspace,
                                            of_subspace.length, NULL),
                     TRICG_OK);
    tricg_result after = solve(&P, (tricg_request){.rtol = 1e-10, .subspace = restored});
    assert_int_equal(after.status, TRICG_CONVERGED);
    assert_int_equal(after.deflation, describe(learnt).used);
    assert_int_equal(after.iterations, before.iterations);

    tricg_subspace_free(restored);
    tricg_subspace_free(learnt);
    tricg_system_free(original);
    free(of_system.bytes);
    free(of_subspace.bytes);
    problem_free(&P);
}

static void a_restored_subspace_serves_as_before(void **state)
{
    (void)state;
    expect_the_same_solve(random_problem(1, 300, 200));
    expect_the_same_solve(random_problem(2, 200, 300));
    expect_the_same_solve(mesh_problem(3, 40));
    expect_the_same_solve(problem_create((matrix){.rows = 3}, (matrix){0}, (matrix){0}));
}

/* Under the sanitizers, this also shows that nothing is read out of bounds. */
static void damage_is_refused_or_harmless(void **state)
{
    (void)state;
    problem P = random_problem(4, 12, 9);
    tape T = {0};
    tricg_system *system;
    assert_int_equal(tricg_system_save(P.system, tape_write, &T, NULL), TRICG_OK);
    for (size_t bytes = 0; bytes < T.length; bytes++) {
        assert_int_equal(restore(&system, &T, bytes), TRICG_INVALID);
        assert_null(system);
    }
    size_t unnoticed = 0;
    for (size_t i = 0; i < T.length; i++) {
        T.bytes[i] ^= 0x44;
        unnoticed +=
            restore(&system, &T, T.length) == TRICG_OK && tricg_system_equal(system, P.system);
        tricg_system_free(system);
        T.bytes[i] ^= 0x44;
    }
    assert_int_equal(unnoticed, (P.m + P.n) * sizeof(uint32_t)); /* only guides the ordering */
    T.length /= 2;
    assert_int_equal(restore(&system, &T, 2 * T.length), TRICG_IO);
    free(T.bytes);
    problem_free(&P);
}

typedef struct purse {
    size_t asked;
    bool refuse_factors;
} purse;

static bool admit(void *context, size_t bytes, const char *what)
{
    purse *P = context;
    P->asked = bytes;
    return !(P->refuse_factors && strstr(what, "factoring"));
}

static void memory_is_asked_for_before_it_is_taken(void **state)
{
    (void)state;
    problem P = mesh_problem(5, 60);
    tricg_matrix A = matrix_view(&P.A), M = matrix_view(&P.M), N = matrix_view(&P.N);
    purse granted = {.refuse_factors = true};
    tricg_system_options options = {sizeof options, .admit = admit, .context = &granted};
    tricg_system *system;
    tricg_system_info info = {.size = sizeof info};
    assert_int_equal(tricg_system_create(&system, &A, &M, &N, &options, NULL), TRICG_OK);
    assert_int_equal(tricg_system_factor(system, NULL), TRICG_NO_MEMORY);
    tricg_system_describe(system, &info);
    assert_int_equal(info.m_factor_entries + info.n_factor_entries, 0);

    granted.refuse_factors = false;
    assert_int_equal(tricg_system_factor(system, NULL), TRICG_OK);
    tricg_system_describe(system, &info);
    assert_in_range(granted.asked, info.bytes + tricg_workspace_need(system, 1), 4 * info.bytes);

    tricg_learner *learner = learner_for(&P, (tricg_learner_options){.k = 50});
    solve(&P, (tricg_request){.rtol = 1e-8, .learner = learner});
    assert_in_range(tricg_workspace_bytes(P.workspace), 1, tricg_workspace_need(P.system, 1));
    tricg_learner_free(learner);
    tricg_system_free(system);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restored_subspace_serves_as_before),
        cmocka_unit_test(damage_is_refused_or_harmless),
        cmocka_unit_test(memory_is_asked_for_before_it_is_taken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
