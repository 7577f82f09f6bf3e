/* Each instruction set that this processor has, on each number of lanes. */
#include "split/whitened.h"
#include "support/models.h"
#include "support/oracle.h"
#include "system/system.h"

static void each_set_solves(void **state)
{
    (void)state;
    for (int size = 1; size < 400; size = size * 3 / 2 + 1) { /* every remainder of a vector */
        problem P = random_problem(size, size + 5, size);
        for (int rank = 0; tcg_kernels_available(rank); rank++) {
            P.system->K->kernels = tcg_kernels_available(rank);
            for (int two_sided = 0; two_sided < 2; two_sided++) {
                tricg_request request = {.rtol = 1e-10, .two_sided = two_sided};
                assert_int_equal(solve(&P, request).status, TRICG_CONVERGED);
                assert_at_most(oracle_error(&P), 1e-10);
            }
        }
        problem_free(&P);
    }
}

/* A'A d in lanes, against the single products that the solves above vouch for. */
static void check_lanes(const tcg_operator *op, int count)
{
    ptrdiff_t n = op->n;
    double *block = doubles((2 * count + 1) * n + op->m);
    double *expected = block + n * 2 * count;
    double *Ad = expected + n;
    double *d[TCG_MAX_LANES] = {0};
    double *s[TCG_MAX_LANES] = {0};
    double squares[TCG_MAX_LANES];
    random_normals(&(uint64_t){count}, count * op->n, block);
    for (int l = 0; l < count; l++) {
        d[l] = block + l * n;
        s[l] = block + (count + l) * n;
    }
    op->apply_gram(op->context, count, d, s, squares);
    for (int l = 0; l < count; l++) {
        op->apply(op->context, d[l], Ad);
        op->apply_transpose(op->context, Ad, expected);
        double sum = 0;
        for (int i = 0; i < op->m; i++) {
            sum += Ad[i] * Ad[i];
        }
        assert_at_most(fabs(squares[l] - sum), 1e-13 * sum);
        for (int i = 0; i < n; i++) {
            assert_at_most(fabs(s[l][i] - expected[i]), 1e-13 * sum);
        }
    }
    free(block);
}

static void lanes_agree(void **state)
{
    (void)state;
    problem_threads = 3;
    problem P = mesh_problem(8, 71);
    for (int rank = 0; tcg_kernels_available(rank); rank++) {
        P.system->K->kernels = tcg_kernels_available(rank);
        print_message("%s\n", P.system->K->kernels->name);
        tcg_whitened W;
        tcg_arena arena = {0};
        tcg_whitened_take(&W, &arena, &P.system->split, NULL, TCG_MAX_LANES);
        assert_true(tcg_arena_allocate(&arena));
        tcg_whitened_take(&W, &arena, &P.system->split, NULL, TCG_MAX_LANES);
        for (int count = 1; count <= TCG_MAX_LANES; count++) {
            check_lanes(&W.op, count);
        }
        free(arena.base);
    }
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_set_solves),
        cmocka_unit_test(lanes_agree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
