/* Requests that advance together. */
#include "support/models.h"
#include "support/oracle.h"

#include <string.h>

typedef struct company {
    problem P;
    tricg_subspace *subspace;
    double *f, *z;
    tricg_request request[TRICG_BATCH_MAX];
    tricg_result result[TRICG_BATCH_MAX];
    tricg_code code[TRICG_BATCH_MAX];
    int order[TRICG_BATCH_MAX], ended;
} company;

static int set_up(void **state)
{
    static company C;
    C.P = random_problem(9, 400, 600);
    C.subspace = finish_learning(&C.P, learner_for(&C.P, (tricg_learner_options){.k = 45}));
    int m = C.P.m;
    size_t size = (size_t)m + C.P.n;
    C.f = doubles(TRICG_BATCH_MAX * size);
    C.z = doubles(TRICG_BATCH_MAX * size);
    random_normals(&(uint64_t){1}, TRICG_BATCH_MAX * (int)size, C.f);
    for (int i = 0; i < TRICG_BATCH_MAX; i++) {
        double *f = C.f + i * size;
        double *z = C.z + i * size;
        C.request[i] = (tricg_request){sizeof(tricg_request), f, f + m, z, z + m, .rtol = 1e-10};
        C.request[i].subspace = C.subspace;
    }
    *state = &C;
    return 0;
}

static int tear_down(void **state)
{
    company *C = *state;
    tricg_subspace_free(C->subspace);
    problem_free(&C->P);
    free(C->f);
    free(C->z);
    return 0;
}

/* Checks the answer at once, since it must be complete when it is announced. */
static void done(void *context, int index, const tricg_result *result, const tricg_error *error)
{
    company *C = context;
    C->order[C->ended++] = index;
    C->code[index] = result ? TRICG_OK : error->code;
    if (result) {
        C->result[index] = *result;
        oracle_check_result(&C->P, &C->request[index], result);
    }
}

static tricg_code run(company *C, int count)
{
    const tricg_request *requests[TRICG_BATCH_MAX];
    for (int i = 0; i < TRICG_BATCH_MAX; i++) {
        requests[i] = &C->request[i];
    }
    C->ended = 0;
    tricg_code code =
        tricg_solve_batch(C->P.system, C->P.workspace, requests, count, done, C, NULL);
    assert_int_equal(C->ended, code == TRICG_OK ? count : 0);
    return code;
}

static void company_costs_no_iterations(void **state)
{
    company *C = *state;
    size_t size = (size_t)C->P.m + C->P.n;
    for (int count = 1; count <= TRICG_BATCH_MAX; count++) {
        assert_int_equal(run(C, count), TRICG_OK);
        for (int i = 0; i < count; i++) {
            memcpy(C->P.f, C->request[i].b, size * sizeof(double));
            expect_iterations(C->result[i], (double)solve(&C->P, C->request[i]).iterations);
        }
    }
}

static void each_leaves_at_its_own_tolerance(void **state)
{
    company *C = *state;
    for (int i = 0; i < TRICG_BATCH_MAX; i++) {
        C->request[i].rtol = pow(10, i - 10);
    }
    assert_int_equal(run(C, TRICG_BATCH_MAX), TRICG_OK);
    for (int i = 0; i < TRICG_BATCH_MAX; i++) {
        assert_int_equal(C->order[i], TRICG_BATCH_MAX - 1 - i);
        assert_int_equal(C->result[i].status, TRICG_CONVERGED);
    }
}

static void one_fate_is_not_shared(void **state)
{
    company *C = *state;
    C->f[0] = NAN;
    C->request[1].max_iterations = 3;
    C->request[2].rtol = 0;
    C->request[3].b = C->request[3].c = NULL;
    C->request[4].two_sided = true;
    C->request[5].b = NULL;
    assert_int_equal(run(C, 7), TRICG_OK);
    assert_int_equal(C->code[0], TRICG_NOT_FINITE);
    assert_int_equal(C->result[1].status, TRICG_ITERATION_LIMIT);
    assert_int_equal(C->result[2].status, TRICG_STAGNATED);
    for (int i = 3; i < 7; i++) {
        assert_int_equal(C->result[i].status, TRICG_CONVERGED);
    }
}

static void bad_company_is_refused(void **state)
{
    company *C = *state;
    assert_int_equal(run(C, 0), TRICG_INVALID);
    assert_int_equal(run(C, TRICG_BATCH_MAX + 1), TRICG_INVALID);
    C->request[2].subspace = NULL;
    assert_int_equal(run(C, 3), TRICG_INVALID);
    assert_int_equal(tricg_history_create(&C->request[0].history, C->P.system, 2, NULL), TRICG_OK);
    assert_int_equal(run(C, 2), TRICG_OK);
    C->request[1].history = C->request[0].history;
    assert_int_equal(run(C, 2), TRICG_INVALID);
    tricg_history_free(C->request[0].history);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(company_costs_no_iterations, set_up, tear_down),
        cmocka_unit_test_setup_teardown(each_leaves_at_its_own_tolerance, set_up, tear_down),
        cmocka_unit_test_setup_teardown(one_fate_is_not_shared, set_up, tear_down),
        cmocka_unit_test_setup_teardown(bad_company_is_refused, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
