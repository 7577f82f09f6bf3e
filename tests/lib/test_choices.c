/* What the library decides when the caller leaves k to it. */
#include "support/models.h"

static bool count_steps(void *context, const tricg_progress *progress)
{
    *(int64_t *)context = progress->iterations + 1;
    return true;
}

/* A diagonal A with `count` values from 500 to 500 + width, and the rest spread up to 5. */
static tricg_subspace_info learn(int count, double width, int64_t *steps)
{
    matrix A = {.rows = 5000, .cols = 5000};
    for (int i = 0; i < A.rows; i++) {
        matrix_add(&A, i, i, i < count ? 500 + width * i / count : 5.0 * i / A.rows);
    }
    problem P = problem_create(A, (matrix){0}, (matrix){0});
    tricg_learner *learner = learner_for(&P, (tricg_learner_options){0});
    assert_int_equal(tricg_learn(learner, P.workspace, count_steps, steps, NULL), TRICG_OK);
    tricg_subspace *subspace = finish_learning(&P, learner);
    tricg_subspace_info info = describe(subspace);
    tricg_subspace_free(subspace);
    problem_free(&P);
    return info;
}

static void a_flat_spectrum_is_left_alone(void **state)
{
    (void)state;
    int64_t steps;
    tricg_subspace_info info = learn(0, 0, &steps);
    assert_int_equal(info.used, 0);
    assert_in_range(steps, 1, info.p / 2);
}

static void a_cluster_is_deflated_whole(void **state)
{
    (void)state;
    static const double widths[] = {0, 1e-6, 10, 500};
    for (int count = 3; count < 100; count += 30) {
        for (int i = 0; i < COUNT(widths); i++) {
            int64_t steps;
            tricg_subspace_info info = learn(count, widths[i], &steps);
            print_message("%d values over %g: %d used, after %ld steps\n", count, widths[i],
                          info.used, (long)steps);
            assert_int_equal(info.used, count);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_flat_spectrum_is_left_alone),
        cmocka_unit_test(a_cluster_is_deflated_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
