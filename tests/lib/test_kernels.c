/* Each instruction set that this processor has, on each number of lanes. */
#include "direct/direct.h"
#include "matrix/residual.h"
#include "split/whitened.h"
#include "support/models.h"
#include "support/oracle.h"
#include "support/wide.h"

#include <float.h>
#include <string.h>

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

static void multiply(const tcg_csr *K, const double *z, wide *product)
{
    for (int i = 0; i < K->rows; i++) {
        product[i] = 0;
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            product[i] += (wide)K->value[e] * z[K->col[e]];
        }
    }
}

static void check_factor(const tcg_factor *F, int count, double limit)
{
    const tcg_matrix *K = F->ordering->K;
    ptrdiff_t n = K->order;
    double *z = doubles(2 * n * count);
    double *scratch = doubles(F->scratch[count > 1]);
    wide *product = zeros(n, sizeof *product);
    double *vectors[TCG_MAX_LANES];
    random_normals(&(uint64_t){count}, count * K->order, z);
    for (int l = 0; l < count; l++) {
        vectors[l] = z + (count + l) * n;
        multiply(&K->entries, z + l * n, product);
        for (int i = 0; i < n; i++) {
            vectors[l][i] = (double)product[i];
        }
    }
    F->rung->solve(F, &(tcg_team){.parts = K->parts}, count, vectors, scratch);
    for (ptrdiff_t i = 0; i < count * n; i++) {
        assert_at_most(fabs(z[count * n + i] - z[i]), limit);
    }
    free(z);
    free(scratch);
    free(product);
}

/* With fronts of all sizes, and branches. */
static void each_factor_inverts_to_its_precision(void **state)
{
    (void)state;
    problem_threads = 3;
    problem problems[] = {quadratic_problem(1, 0.3), quadratic_problem(24, 0.3),
                          mesh_problem(2, 30)};
    for (problem *P = problems; P < problems + COUNT(problems); P++) {
        for (int k = 0; tcg_kernels_available(k / 2); k++) {
            tricg_direct *direct;
            P->system->K->kernels = tcg_kernels_available(k / 2);
            assert_int_equal(tricg_direct_create(&direct, P->system, NULL, NULL, NULL), TRICG_OK);
            direct->level = k % 2;
            assert_int_equal(tricg_direct_factor(direct, NULL, NULL), TRICG_OK);
            assert_int_equal(direct->level, k % 2);
            for (int count = 1; count <= TCG_MAX_LANES; count += 1 + count) {
                check_factor(&direct->factor, count,
                             1e5 * (direct->rung->single ? FLT_EPSILON : DBL_EPSILON));
            }
            tricg_direct_free(direct);
        }
        problem_free(P);
    }
}

/* f is K z rounded, so a plain sum would have no digit of the residual. */
static void a_residual_is_right_where_all_cancels(void **state)
{
    (void)state;
    problem P = random_problem(3, 101, 70);
    tcg_matrix *K = P.system->K;
    double *r = doubles(K->order);
    wide *product = zeros(K->order, sizeof *product);
    random_normals(&(uint64_t){5}, K->order, P.z);
    multiply(&K->entries, P.z, product);
    for (int i = 0; i < K->order; i++) {
        P.f[i] = (double)product[i];
    }
    for (int rank = 0; (K->kernels = tcg_kernels_available(rank)); rank++) {
        tcg_residual(K, &(tcg_team){.parts = 1}, P.f, (tcg_doubled){.z = P.z}, r, NULL, NULL);
        for (int i = 0; i < K->order; i++) {
            assert_at_most(fabs((double)(r[i] - (P.f[i] - product[i]))), 1e-26);
        }
    }
    free(r);
    free(product);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_set_solves),
        cmocka_unit_test(lanes_agree),
        cmocka_unit_test(each_factor_inverts_to_its_precision),
        cmocka_unit_test(a_residual_is_right_where_all_cancels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
