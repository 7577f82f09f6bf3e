/* The factor of K, and the shared factor of a repeated component. */
#include "direct/direct.h"
#include "factor/analysis.h"
#include "support/flow.h"
#include "support/models.h"
#include "support/oracle.h"
#include "support/tape.h"

#include <string.h>

static tricg_system_info info_of(const tricg_system *system)
{
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    return info;
}

/* `copies` shifted Laplacians on a square, and three rows of their own. The last copy is `other`
 * times the rest. Rows are interleaved, or else shuffled. */
static problem vector_problem(int side, int copies, double other, bool shuffled)
{
    uint64_t seed = side;
    int m = copies * side * side + 3;
    int *place = calloc(m, sizeof *place);
    for (int i = 0; i < m; i++) {
        int j = shuffled ? random_below(&seed, i + 1) : i;
        place[i] = place[j];
        place[j] = i;
    }
    matrix M = {.rows = m, .cols = m};
    for (int i = 0; i < m; i++) {
        int node = i / copies;
        double scale = i % copies == copies - 1 ? other : 1;
        matrix_add(&M, place[i], place[i], 4.1 * scale);
        for (int step = 1; node < side * side && step <= side; step += side - 1) {
            if (step == 1 ? node % side > 0 : node >= side) {
                matrix_add(&M, place[i], place[i - step * copies], -scale);
                matrix_add(&M, place[i - step * copies], place[i], -scale);
            }
        }
    }
    free(place);
    problem P = problem_create(random_sparse(&seed, m, 50, 2), M, (matrix){0});
    random_normals(&seed, P.m + P.n, P.f);
    return P;
}

static void keep(void *context, int index, const tricg_result *result, const tricg_error *error)
{
    assert_null(error);
    ((tricg_result *)context)[index] = *result;
}

static void solve_together(problem *P, int count, const tricg_direct *direct)
{
    ptrdiff_t size = P->m + P->n;
    double *f = doubles(2 * size * count);
    tricg_request requests[TRICG_BATCH_MAX];
    const tricg_request *listed[TRICG_BATCH_MAX];
    tricg_result results[TRICG_BATCH_MAX];
    random_normals(&(uint64_t){count}, (int)size * count, f);
    for (int i = 0; i < count; i++) {
        double *z = f + (count + i) * size;
        requests[i] = (tricg_request){sizeof *requests, f + i * size,  f + i * size + P->m, z,
                                      z + P->m,         .rtol = 1e-10, .direct = direct};
        listed[i] = &requests[i];
    }
    assert_int_equal(tricg_solve_batch(P->system, P->workspace, listed, count, keep, results, NULL),
                     TRICG_OK);
    for (int i = 0; i < count; i++) {
        assert_int_equal(results[i].status, TRICG_CONVERGED);
        assert_true(!direct || results[i].iterations == 1);
        oracle_check_result(P, &requests[i], &results[i]);
    }
    free(f);
}

static void equal_components_share_a_factor_in_any_order(void **state)
{
    (void)state;
    for (int round = 0; round < 8; round++) {
        int copies = 2 + round / 2;
        problem_threads = copies == 3 ? 2 : 1;
        problem P = vector_problem(copies == 3 ? 111 : 21, copies, 1, round % 2);
        assert_int_equal(info_of(P.system).m_copies, copies);
        for (int count = 1; count <= TRICG_BATCH_MAX; count += count) {
            solve_together(&P, count, NULL);
        }
        tape T = {0};
        assert_int_equal(tricg_system_save(P.system, tape_write, &T, NULL), TRICG_OK);
        tricg_system_free(P.system);
        assert_int_equal(tricg_system_restore(&P.system, tape_read, &T, T.length, NULL, NULL),
                         TRICG_OK);
        assert_int_equal(tricg_system_factor(P.system, NULL), TRICG_OK);
        assert_int_equal(info_of(P.system).m_copies, copies);
        solve_together(&P, 1, NULL);
        free(T.bytes);
        problem_free(&P);
    }
    problem_threads = 1;
}

static void a_component_that_differs_keeps_its_own(void **state)
{
    (void)state;
    for (int copies = 2; copies <= 3; copies++) {
        problem P = vector_problem(21, copies, 1 + 1e-10, false);
        assert_int_equal(info_of(P.system).m_copies, copies - 1);
        solve_together(&P, 3, NULL);
        problem_free(&P);
    }
}

/* Of K as it was given, before M is factored. */
static double entries_of_factor(const problem *P)
{
    tricg_matrix views[] = {matrix_view(&P->A), matrix_view(&P->M), matrix_view(&P->N)};
    tricg_system *system;
    tricg_direct *direct;
    tricg_direct_info info = {.size = sizeof info};
    assert_int_equal(tricg_system_create(&system, views, views + 1, views + 2, NULL, NULL),
                     TRICG_OK);
    assert_int_equal(tricg_direct_create(&direct, system, NULL, NULL, NULL), TRICG_OK);
    assert_true(direct->ordering.extended && direct->ordering.outline.dissected);
    tricg_direct_describe(direct, &info);
    tricg_direct_free(direct);
    tricg_system_free(system);
    return (double)info.entries;
}

static double entries_by_metis(const tcg_csr *K)
{
    tcg_analysis A;
    int32_t *order = zeros(K->rows, sizeof *order);
    tcg_analysis_start(&A, "K");
    assert_int_equal(tcg_take_graph(&A, K, NULL), TRICG_OK);
    assert_int_equal(tcg_order_pattern(&A, true, order, NULL), TRICG_OK);
    assert_int_equal(tcg_analyse_pattern(&A, order, 1, NULL), TRICG_OK);
    double entries = A.common.lnz;
    tcg_analysis_finish(&A);
    free(order);
    return entries;
}

static void dissecting_the_vertices_is_as_good_as_dissecting_K(void **state)
{
    (void)state;
    for (int coupled = 0; coupled < 2; coupled++) {
        problem P = quadratic_problem(24, 0.3 * coupled);
        double ratio = entries_of_factor(&P) / entries_by_metis(&P.system->K->entries);
        assert_at_most(ratio, coupled ? 1.2 : 1.4); /* nodes join what need not be */
        assert_at_most(0.7, ratio);
        problem_free(&P);
    }
}

static bool count_down(void *context)
{
    return --*(int *)context > 0;
}

static void factoring_can_be_stopped_and_help_changes_nothing(void **state)
{
    (void)state;
    problem_threads = 4;
    problem P = mesh_problem(1, 40);
    problem_threads = 1;
    size_t bytes = (P.m + P.n) * sizeof(double);
    double *alone = doubles((size_t)P.m + P.n);
    tricg_direct *directs[2];
    tricg_pool *pool;
    assert_int_equal(tricg_pool_create(&pool, 4, NULL), TRICG_OK);
    for (int helped = 0; helped < 2; helped++) {
        int patience = 1;
        tricg_system_options options = {sizeof options, .context = &patience, .proceed = count_down,
                                        .pool = helped ? pool : NULL};
        assert_int_equal(
            tricg_direct_create(&directs[helped], P.system, helped ? directs[0] : NULL, NULL, NULL),
            TRICG_OK);
        assert_int_equal(tricg_direct_factor(directs[helped], &options, NULL), TRICG_STOPPED);
        patience = INT32_MAX;
        assert_int_equal(tricg_direct_factor(directs[helped], &options, NULL), TRICG_OK);
        assert_int_equal(
            solve(&P, (tricg_request){.rtol = 1e-10, .direct = directs[helped]}).iterations, 1);
        assert_true(!helped || memcmp(alone, P.z, bytes) == 0);
        memcpy(alone, P.z, bytes);
    }
    for (int count = 2; count <= TRICG_BATCH_MAX; count += 3) {
        solve_together(&P, count, directs[1]);
    }
    tricg_direct_free(directs[0]);
    tricg_direct_free(directs[1]);
    tricg_pool_free(pool);
    free(alone);
    problem_free(&P);
}

/* Every constraint leans on one variable, which is eliminated last. */
static void constraints_do_not_all_wait_for_a_dense_row(void **state)
{
    (void)state;
    enum { N = 3000 };
    matrix A = {.rows = N + 1, .cols = N};
    for (int j = 0; j < N; j++) {
        matrix_add(&A, j, j, 1);
        matrix_add(&A, N, j, 2);
    }
    tricg_matrix view = matrix_view(&A);
    tricg_system *system;
    tricg_direct *direct;
    tricg_direct_info info = {.size = sizeof info};
    tricg_system_options options = {sizeof options, .zero_n = true};
    assert_int_equal(tricg_system_create(&system, &view, NULL, NULL, &options, NULL), TRICG_OK);
    assert_int_equal(tricg_system_factor(system, NULL), TRICG_OK);
    assert_int_equal(tricg_direct_create(&direct, system, NULL, NULL, NULL), TRICG_OK);
    tricg_direct_describe(direct, &info);
    assert_in_range(info.entries, N, 10 * N);
    tricg_direct_free(direct);
    tricg_system_free(system);
    matrix_free(&A);
}

static tricg_direct_info solve_directly(problem *P)
{
    tricg_direct *direct;
    tricg_direct_info info = {.size = sizeof info};
    assert_int_equal(tricg_direct_create(&direct, P->system, NULL, NULL, NULL), TRICG_OK);
    assert_int_equal(tricg_direct_factor(direct, NULL, NULL), TRICG_OK);
    solve_together(P, 2, direct);
    tricg_direct_describe(direct, &info);
    tricg_direct_free(direct);
    return info;
}

/* Three unknowns at each node make nine times the factor of one. Minimum degree makes far more. */
static void the_factor_of_K_follows_the_mesh_of_M(void **state)
{
    (void)state;
    stokes *flow = stokes_create(2, 64);
    problem P = flow_problem(flow);
    int64_t of_component = info_of(P.system).m_factor_entries;
    assert_in_range(solve_directly(&P).entries, of_component, 9 * of_component);
    problem_free(&P);
    stokes_free(flow);
}

/* M is many separate blocks, which each row of the short side ties to the next. */
static void the_factor_of_K_does_not_follow_an_M_that_is_unlike_it(void **state)
{
    (void)state;
    enum { BLOCKS = 400, WIDTH = 16, ROWS = BLOCKS * WIDTH };
    matrix M = {.rows = ROWS, .cols = ROWS};
    matrix N = {.rows = BLOCKS - 1, .cols = BLOCKS - 1};
    matrix A = {.rows = ROWS, .cols = BLOCKS - 1};
    for (int i = 0; i < ROWS * WIDTH; i++) {
        int row = i / WIDTH;
        int col = row / WIDTH * WIDTH + i % WIDTH;
        matrix_add(&M, row, col, row == col ? 2 * WIDTH + row : 1);
    }
    for (int j = 0; j < BLOCKS - 1; j++) {
        matrix_add(&A, j * WIDTH, j, 1);
        matrix_add(&A, (j + 1) * WIDTH + 1, j, 1);
        matrix_add(&N, j, j, 3);
        if (j > 0) {
            matrix_add(&N, j, j - 1, 1);
            matrix_add(&N, j - 1, j, 1);
        }
    }
    problem P = problem_create(A, M, N);
    int of_M = ROWS * (WIDTH + 1) / 2; /* and each short row fills in its two blocks */
    assert_in_range(solve_directly(&P).entries, of_M, of_M + 2 * ROWS);
    problem_free(&P);
}

/* Each row of the short side ties one node of all the bodies. */
static void equal_bodies_with_few_ties_stay_apart_in_the_factor(void **state)
{
    (void)state;
    enum { SIDE = 9, NODES = SIDE * SIDE * SIDE, BODIES = 8, ROWS = BODIES * NODES, TIES = 20 };
    matrix M = {.rows = ROWS, .cols = ROWS};
    matrix A = {.rows = ROWS, .cols = TIES};
    matrix N = {.rows = TIES, .cols = TIES};
    for (int i = 0; i < ROWS; i++) {
        for (int j = i - i % NODES; j < i - i % NODES + NODES; j++) {
            bool near = true;
            for (int step = 1; step < NODES; step *= SIDE) {
                near = near && abs(i / step % SIDE - j / step % SIDE) <= 1;
            }
            if (near) {
                matrix_add(&M, i, j, i == j ? 27 : -1);
            }
        }
    }
    for (int j = 0; j < TIES; j++) {
        for (int body = 0; body < BODIES; body++) {
            matrix_add(&A, body * NODES + 37 * j, j, 1);
        }
        matrix_add(&N, j, j, 3);
        matrix_add(&N, j, j ^ 1, 1);
    }
    problem P = problem_create(A, M, N);
    int64_t of_body = info_of(P.system).m_factor_entries;
    assert_in_range(solve_directly(&P).entries, of_body, of_body * BODIES * 3 / 2);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_components_share_a_factor_in_any_order),
        cmocka_unit_test(a_component_that_differs_keeps_its_own),
        cmocka_unit_test(dissecting_the_vertices_is_as_good_as_dissecting_K),
        cmocka_unit_test(factoring_can_be_stopped_and_help_changes_nothing),
        cmocka_unit_test(constraints_do_not_all_wait_for_a_dense_row),
        cmocka_unit_test(the_factor_of_K_follows_the_mesh_of_M),
        cmocka_unit_test(the_factor_of_K_does_not_follow_an_M_that_is_unlike_it),
        cmocka_unit_test(equal_bodies_with_few_ties_stay_apart_in_the_factor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
