/* Seeded random systems of every shape, rank, spectrum and scale, against dense LAPACK.
 * An argument sets the number of seeds, for a longer search. */
#include "support/models.h"
#include "support/oracle.h"

#include <stdio.h>
#include <string.h>

typedef enum spectrum {
    GRADED,
    LOW_RANK,
    REPEATED,
    FLAT,
    DIAGONAL_WITH_REPEATS,
    SPECTRA,
} spectrum;

static int seeds = 400;
static int current_seed;

static matrix draw_block(uint64_t *seed, int m, int n, double scale)
{
    int rank = m < n ? m : n;
    spectrum kind = random_below(seed, SPECTRA);
    double top = scale * pow(10, 6 * random_uniform(seed) - 2);
    int nonzero = kind == LOW_RANK ? random_below(seed, rank) : rank;
    double *sigma = doubles(rank);
    for (int i = 0; i < nonzero; i++) {
        int level = kind == FLAT ? 0 : kind == GRADED || kind == LOW_RANK ? i : i / 3;
        sigma[i] = top * pow(0.8, level);
    }
    matrix A = kind == DIAGONAL_WITH_REPEATS ? matrix_diagonal(rank, sigma)
                                             : random_with_spectrum(seed, m, n, sigma);
    A.rows = m;
    A.cols = n;
    free(sigma);
    return A;
}

static problem draw_problem(uint64_t *seed)
{
    int largest = random_below(seed, 3) ? 70 : 6;
    int m = 1 + random_below(seed, largest);
    int n = 1 + random_below(seed, largest);
    int kinds = random_below(seed, 2) ? 1 : 3; /* weights would blur the repeated values */
    tricg_block_kind m_kind = random_below(seed, kinds);
    tricg_block_kind n_kind = random_below(seed, kinds);
    double m_scale = m_kind == TRICG_IDENTITY ? 1 : pow(10, 120 * random_uniform(seed) - 60);
    double n_scale = n_kind == TRICG_IDENTITY ? 1 : pow(10, 120 * random_uniform(seed) - 60);
    matrix A = draw_block(seed, m, n, sqrt(m_scale * n_scale));
    matrix M = random_weight(seed, m, m_kind, m_scale);
    return problem_create(A, M, random_weight(seed, n, n_kind, n_scale));
}

/* Each block has its own scale, and may be zero or have a single nonzero. */
static void draw_right_hand_side(uint64_t *seed, problem *P)
{
    double common = pow(10, 200 * random_uniform(seed) - 100);
    for (int side = 0; side < 2; side++) {
        const matrix *W = side ? &P->N : &P->M;
        double *f = side ? P->f + P->m : P->f;
        int length = side ? P->n : P->m;
        int shape = random_below(seed, 6);
        int single = random_below(seed, length);
        double scale = common * sqrt(W->rows ? W->value[0] : 1) * (shape == 2 ? 1e-13 : 1);
        random_normals(seed, length, f);
        for (int i = 0; i < length; i++) {
            f[i] *= shape == 0 || (shape == 1 && i != single) ? 0 : scale;
        }
    }
}

static void expect_solution(uint64_t *seed, problem *P, tricg_request request)
{
    draw_right_hand_side(seed, P);
    request.rtol = 1e-10;
    assert_int_equal(solve(P, request).status, TRICG_CONVERGED);
    assert_at_most(oracle_error(P), 1e-10);
}

/* The k largest values, with their multiplicities, or all that are not zero. */
static void expect_singular_values(const problem *P, tricg_subspace_info info)
{
    double *sigma = oracle_singular_values(P);
    for (int i = 0; i < info.k; i++) {
        double found = i < info.triplets ? info.singular_values[i] : 0;
        assert_at_most(fabs(found - sigma[i]), 1e-10 * sigma[0]);
    }
    free(sigma);
}

static void check_seed(uint64_t seed)
{
    problem P = draw_problem(&seed);
    expect_solution(&seed, &P, (tricg_request){.two_sided = true});
    expect_solution(&seed, &P, (tricg_request){0});

    tricg_learner_options options = {.two_sided = random_below(&seed, 2)};
    if (random_below(&seed, 4)) {
        options.k = 1 + random_below(&seed, 12);
        options.p = options.k + 10 + random_below(&seed, 12);
    }
    tricg_learner *learner = learner_for(&P, options);
    expect_solution(&seed, &P, (tricg_request){.learner = learner});

    tricg_subspace *subspaces[2];
    assert_int_equal(tricg_learner_subspace(learner, &subspaces[0], NULL), TRICG_OK);
    subspaces[1] = finish_learning(&P, learner);
    expect_singular_values(&P, describe(subspaces[1]));

    tricg_history *history;
    assert_int_equal(tricg_history_create(&history, P.system, 3, NULL), TRICG_OK);
    for (int i = 0; i < 8; i++) {
        tricg_request request = {.subspace = subspaces[i / 4], .history = history};
        request.two_sided = i % 4 == 0;
        request.use_guess = i % 4 == 3;
        expect_solution(&seed, &P, request);
    }
    tricg_history_free(history);
    tricg_subspace_free(subspaces[0]);
    tricg_subspace_free(subspaces[1]);
    problem_free(&P);
}

static void random_systems(void **state)
{
    (void)state;
    for (current_seed = 0; current_seed < seeds; current_seed++) {
        check_seed(1000 * (uint64_t)current_seed);
    }
}

static int name_the_seed(void **state)
{
    (void)state;
    if (current_seed < seeds) {
        print_error("failed at seed %d\n", current_seed);
    }
    return 0;
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        seeds = (int)strtol(argv[1], NULL, 10);
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test_teardown(random_systems, name_the_seed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
