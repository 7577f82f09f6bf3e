#include "system/magnitudes.h"

#include "base/random.h"
#include "krylov/vector.h"
#include "system/whitened.h"

enum { PROBES = 12 };

static double add_term(double sum, double term, int part)
{
    return part & TCG_NORM ? tcg_hypot(sum, term) : sum + fabs(term);
}

static void from_matrices(const tricg_system *system, int block, int part, const double *v,
                          double *out)
{
    int m = system->A.rows;
    bool own = !(part & TCG_CROSS);
    const tcg_csr *X = own ? tcg_block(system, block) : &system->A;
    int first_row = own ? tcg_block_start(system, block) : 0;
    int first_col = own ? first_row : m;
    bool transposed = !own && block == TCG_OF_N;
    for (int i = first_row; i < first_row + X->rows; i++) {
        for (int64_t e = X->start[i - first_row]; e < X->start[i - first_row + 1]; e++) {
            int j = first_col + X->col[e];
            if (transposed) {
                out[j] = add_term(out[j], X->value[e] * v[i], part);
            } else if (j != i) {
                out[i] = add_term(out[i], X->value[e] * v[j], part);
            }
        }
    }
}

/* The mean of (X v s)_i^2 over random signs s is the row's squared norm. A diagonal entry may dwarf
 * the rest beyond subtracting, so those are seen from the rows in which a probe is zero. */
static void from_products(const tricg_system *system, int block, bool own, bool with_diagonal,
                          const double *v, double *out, double *scratch)
{
    int from = own ? block : 1 - block;
    tricg_product product = tcg_product_of(system, block, from);
    int first = tcg_block_start(system, block);
    double *probe = scratch;
    double *image = scratch + tcg_order(system);
    bool halved = own && !with_diagonal;
    uint64_t state = tcg_seed(system->products.rank, 1);
    for (int k = 0; product && k < PROBES * (halved ? 2 : 1); k++) {
        for (int j = 0; j < tcg_block_order(system, from); j++) {
            double draw = tcg_uniform(&state);
            double size = v ? v[tcg_block_start(system, from) + j] : 1;
            probe[j] = halved && fabs(draw) < 0.5 ? 0 : copysign(size, draw);
        }
        product(system->products.context, probe, image);
        for (int i = 0; i < tcg_block_order(system, block); i++) {
            double term = halved && probe[i] != 0 ? 0 : image[i];
            out[first + i] = tcg_hypot(out[first + i], term * sqrt((halved ? 2.0 : 1.0) / PROBES));
        }
    }
}

void tcg_magnitudes(const tricg_system *system, int block, int part, const double *v, double *out,
                    double *scratch)
{
    tcg_zero(tcg_block_order(system, block), out + tcg_block_start(system, block));
    if (tcg_has_matrices(system)) {
        from_matrices(system, block, part, v, out);
    } else {
        from_products(system, block, !(part & TCG_CROSS), false, v, out, scratch);
    }
}

void tcg_diagonal_magnitudes(const tricg_system *system, int block, double *out, double *scratch)
{
    bool probed = tcg_product_of(system, block, block) != NULL;
    for (int i = 0; i < tcg_block_order(system, block); i++) {
        out[tcg_block_start(system, block) + i] =
            probed ? 0 : tcg_weight_diagonal(tcg_block(system, block), i);
    }
    from_products(system, block, true, true, NULL, out, scratch);
}

/* There is only a sum to do it with, so each process has a slot, and shares it only in a large run.
 */
void tcg_maximise(const tricg_system *system, double *values, int count)
{
    enum { SLOTS = 64 };
    const tricg_products *P = &system->products;
    if (!P->sum) {
        return;
    }
    double slots[TCG_MOST_MAXIMA][SLOTS] = {{0}};
    for (int k = 0; k < count; k++) {
        slots[k][(unsigned)P->rank % SLOTS] = values[k];
    }
    P->sum(P->context, &slots[0][0], count * SLOTS);
    for (int k = 0; k < count; k++) {
        for (int slot = 0; slot < SLOTS; slot++) {
            values[k] = fmax(values[k], slots[k][slot]);
        }
    }
}
