/* The synthetic experiments of Du and Fan. The counts are those of a plain NumPy transcription of
 * their algorithms, with other random right-hand sides. */
#include "support/models.h"

static void tricg(void **state)
{
    (void)state;
    problem outliers = outliers_problem();
    problem cluster = cluster_problem();
    expect_iterations(typical_tricg(&outliers, 1e-8), 39618);
    expect_iterations(typical_tricg(&cluster, 1e-8), 4430);
    problem_free(&outliers);
    problem_free(&cluster);
}

static void tricg_dr_on_outliers(void **state)
{
    (void)state;
    static const int expected[][2] = {{20, 24558}, {40, 11630}, {60, 3188}};
    problem P = outliers_problem();
    for (int i = 0; i < COUNT(expected); i++) {
        int k = expected[i][0];
        tricg_learner_options options = {
            .k = k, .p = k + 80, .tolerance = 1e-10, .two_sided = true};
        tricg_learner *learner = learner_for(&P, options);
        tricg_result result = solve(&P, (tricg_request){.atol = 1e-8, .learner = learner});
        expect_iterations(result, expected[i][1]);
        assert_int_equal(result.deflation, k);
        tricg_learner_free(learner);
    }
    problem_free(&P);
}

static void deflate_cluster(int k, bool two_sided, int cycles, int d_tricg, int one_sided)
{
    problem P = cluster_problem();
    tricg_learner_options options = {.k = k, .p = k + 40, .tolerance = 1e-12};
    options.two_sided = two_sided;
    tricg_subspace *subspace = finish_learning(&P, learner_for(&P, options));
    tricg_subspace_info info = describe(subspace);
    print_message("gSSY-DR(%d, %d): %d cycles\n", info.p, info.k, info.cycles);
    assert_int_equal(info.triplets, k);
    assert_in_range(info.cycles, 1, cycles + 1);
    for (int i = 0; i < k; i++) {
        assert_at_most(fabs(info.singular_values[i] - P.A.value[P.n - 1 - i]), 1e-11);
        assert_at_most(info.errors[i], 1e-12);
    }
    tricg_request request = {.atol = 1e-8, .subspace = subspace};
    expect_iterations(solve(&P, request), one_sided);
    request.two_sided = true;
    expect_iterations(solve(&P, request), d_tricg);
    tricg_subspace_free(subspace);
    problem_free(&P);
}

static void d_tricg_on_cluster(void **state)
{
    (void)state;
    for (int two_sided = 0; two_sided < 2; two_sided++) {
        deflate_cluster(20, two_sided, 3, 3922, 2144);
        deflate_cluster(40, two_sided, 2, 2179, 1138);
    }
}

/* Here a fixed schedule of projections, such as every tenth step, diverges. */
static void rare_projection_keeps_the_gain(void **state)
{
    (void)state;
    problem P = outliers_problem();
    tricg_subspace *subspace =
        finish_learning(&P, learner_for(&P, (tricg_learner_options){.k = 60}));
    tricg_result deflated = solve(&P, (tricg_request){.atol = 1e-8, .subspace = subspace});

    /* The same system with the outliers taken out of it. */
    problem rest = problem_create(matrix_diagonal(2000, P.A.value), (matrix){0}, (matrix){0});
    for (int i = 0; i < rest.n; i++) {
        rest.f[i] = P.f[i];
        rest.f[rest.m + i] = P.f[P.m + i];
    }
    expect_iterations(deflated, (double)solve(&rest, (tricg_request){.atol = 1e-8}).iterations);
    tricg_subspace_free(subspace);
    problem_free(&rest);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tricg),
        cmocka_unit_test(tricg_dr_on_outliers),
        cmocka_unit_test(d_tricg_on_cluster),
        cmocka_unit_test(rare_projection_keeps_the_gain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
