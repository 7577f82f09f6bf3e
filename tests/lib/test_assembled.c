/* K as one matrix, shifts, and weights that are barely definite. */
#include "support/models.h"
#include "support/oracle.h"

#include <string.h>

/* sign K, with unknown i of P at place[i]. */
static matrix assemble(const problem *P, const int *place, double sign)
{
    matrix K = {.rows = P->m + P->n, .cols = P->m + P->n};
    const int *of_y = place + P->m;
    for (int e = 0; e < P->M.count; e++) {
        matrix_add(&K, place[P->M.row[e]], place[P->M.col[e]], sign * P->M.value[e]);
    }
    for (int e = 0; e < P->N.count; e++) {
        matrix_add(&K, of_y[P->N.row[e]], of_y[P->N.col[e]], -sign * P->N.value[e]);
    }
    for (int e = 0; e < P->A.count; e++) {
        matrix_add(&K, place[P->A.row[e]], of_y[P->A.col[e]], sign * P->A.value[e]);
        matrix_add(&K, of_y[P->A.col[e]], place[P->A.row[e]], sign * P->A.value[e]);
    }
    return K;
}

static tricg_code create(tricg_system **system, const matrix *K, int split,
                         tricg_system_options options, tricg_error *error)
{
    tricg_matrix view = matrix_view(K);
    options.size = sizeof options;
    tricg_code code = tricg_system_create_assembled(system, &view, split, &options, error);
    return code ? code : tricg_system_factor(*system, error);
}

static void solve_as(problem *P, const int *place, double sign, int split)
{
    enum { MOST = 100 };
    double f[MOST];
    double z[MOST];
    matrix K = assemble(P, place, sign);
    tricg_system *system;
    tricg_system_info info = {.size = sizeof info};
    assert_int_equal(create(&system, &K, split, (tricg_system_options){0}, NULL), TRICG_OK);
    tricg_system_describe(system, &info);
    for (int i = 0; i < K.rows; i++) {
        f[place[i]] = sign * P->f[i];
    }
    tricg_request request = {sizeof request, f, f + info.m, z, z + info.m, .rtol = 1e-10};
    tricg_result result = {.size = sizeof result};
    for (int from_answer = 0; from_answer < 2; from_answer++) {
        request.use_guess = from_answer;
        assert_int_equal(tricg_solve(system, P->workspace, &request, &result, NULL), TRICG_OK);
        assert_int_equal(result.iterations == 0, from_answer);
        for (int i = 0; i < K.rows; i++) {
            P->z[i] = z[place[i]];
        }
        oracle_check_report(P, true, result.residual, result.relative_residual, 1e-10);
    }
    tricg_system_free(system);
    matrix_free(&K);
}

static void any_order_and_either_sign(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 24; round++) {
        int m = round % 2 ? 50 : 30;
        problem P = random_problem(round + 1, m, 80 - m);
        int place[80];
        int kind = round / 4 % 3; /* in order, y first, or shuffled */
        for (int i = 0; i < 80; i++) {
            int j = kind == 2 ? random_below(&seed, i + 1) : i;
            place[i] = 0;
            place[i] = place[j];
            place[j] = kind == 1 ? (i + P.n) % 80 : i;
        }
        solve_as(&P, place, round / 2 % 2 ? -1 : 1, round >= 12 && kind == 0 ? m : 0);
        problem_free(&P);
    }
}

static void refusals_name_the_row_and_the_remedy(void **state)
{
    (void)state;
    static const struct {
        double K[9];
        int split;
        tricg_code code;
        const char *words;
    } CASES[] = {
        {{2, 1, 1, 1, 0, 1, 1, 1, -2}, 0, TRICG_NOT_DEFINITE, "K(1, 1) is 0, but"},
        {{2, 1, 1, 1, -1, 0, 1, 0, 2},
         1,
         TRICG_NOT_DEFINITE,
         "K(2, 2) is 2, of the wrong sign for N"},
        {{2, 1, 1, -1, 2, 1, 1, 1, 2}, 0, TRICG_NOT_SYMMETRIC, "no choice of signs"},
        {{2, 1, 0, 3, -1, 0, 0, 0, 2}, 0, TRICG_NOT_SYMMETRIC, "may be scaled"},
        {{2, 1, 0, 1.5, 2, 0, 0, 0, 2}, 0, TRICG_NOT_SYMMETRIC, "convective"},
        {{2, 1, 0, 1.000001, 2, 0, 0, 0, 2}, 0, TRICG_NOT_SYMMETRIC, "too few digits"},
        {{2e24, 1, 0, 2, 0, 0, 0, 0, 2}, 0, TRICG_NOT_SYMMETRIC, "may be scaled"},
        {{2, 0, 0, 1, -1, 0, 0, 0, 2}, 0, TRICG_NOT_SYMMETRIC, "--one-triangle"},
        {{1, 0, 2, 0, -1, 0, 2, 0, 1}, 0, TRICG_NOT_DEFINITE, "M is not positive definite"},
        {{1, 0, 0, 0, -1, 2, 0, 2, -1}, 0, TRICG_NOT_DEFINITE, "N is not positive definite"},
        {{1, 0, 0, 0, 1, 0, 0, 0, 1}, 4, TRICG_BAD_SIZE, "cannot be split after 4"},
    };
    for (int i = 0; i < COUNT(CASES); i++) {
        matrix K = matrix_from_rows(3, 3, CASES[i].K);
        tricg_system *system;
        tricg_error error;
        assert_int_equal(create(&system, &K, CASES[i].split, (tricg_system_options){0}, &error),
                         CASES[i].code);
        if (!strstr(error.message, CASES[i].words)) {
            fail_msg("%s", error.message);
        }
        tricg_system_free(system);
        matrix_free(&K);
    }
}

/* [2 + 1, 1; 1, -0.5] [1; 2] = [5; 0], with the zero block first. */
static void shifts_regularise(void **state)
{
    (void)state;
    matrix K = matrix_from_rows(2, 2, (double[]){0, 1, 1, 2});
    tricg_system *system;
    tricg_workspace *workspace;
    assert_int_equal(
        create(&system, &K, 0, (tricg_system_options){.shift_m = 1, .shift_n = 0.5}, NULL),
        TRICG_OK);
    assert_int_equal(tricg_workspace_create(&workspace, NULL), TRICG_OK);
    double z[2] = {0, 5};
    tricg_request request = {sizeof request, z, z + 1, z, z + 1, .rtol = 1e-14};
    assert_int_equal(tricg_solve(system, workspace, &request,
                                 &(tricg_result){.size = sizeof(tricg_result)}, NULL),
                     TRICG_OK);
    assert_at_most(fabs(z[0] - 2) + fabs(z[1] - 1), 1e-13);
    tricg_workspace_free(workspace);
    tricg_system_free(system);
    matrix_free(&K);
}

/* A Laplacian with no boundary, whose weights keep its last pivot from being exactly zero. It is
 * never inverted by the luck of rounding. */
static void singular_to_rounding(void **state)
{
    (void)state;
    static const double SHIFTS[] = {0, 1e-13, 1e-9};
    for (uint64_t round = 0; round < 30; round++) {
        uint64_t seed = round + 1;
        matrix K = {.rows = 200, .cols = 200};
        for (int i = 0; i + 1 < K.rows; i++) {
            double weight = 0.5 + random_uniform(&seed);
            for (int e = 0; e < 4; e++) {
                matrix_add(&K, i + e / 2, i + e % 2, e % 3 ? -weight : weight);
            }
        }
        tricg_system *system;
        tricg_system_info info = {.size = sizeof info};
        tricg_code code =
            create(&system, &K, 0, (tricg_system_options){.shift_m = SHIFTS[round % 3]}, NULL);
        assert_int_equal(code, TRICG_OK);
        tricg_system_describe(system, &info);
        assert_int_equal(info.m_semidefinite, round % 3 == 0);
        assert_int_equal(info.m_singular, round % 3 == 1);
        tricg_system_free(system);
        matrix_free(&K);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_order_and_either_sign),
        cmocka_unit_test(refusals_name_the_row_and_the_remedy),
        cmocka_unit_test(shifts_regularise),
        cmocka_unit_test(singular_to_rounding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
