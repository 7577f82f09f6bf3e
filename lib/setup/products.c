/* A system from the caller's products. */
#include "base/error.h"
#include "base/memory.h"
#include "matrix/magnitudes.h"
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>

static bool is_semidefinite(tricg_product product, tricg_product inverse)
{
    return product && !inverse;
}

static tricg_code check_weights(const tricg_products *P, tricg_error *error)
{
    bool semidefinite[] = {is_semidefinite(P->M, P->M_inverse),
                           is_semidefinite(P->N, P->N_inverse)};
    int block = P->for_m ? TCG_OF_M : TCG_OF_N;
    if (semidefinite[1 - block] || (semidefinite[block] && P->weight_count < 1)) {
        return tcg_fail(error, TRICG_INVALID,
                        "a block needs its inverse too, unless there are weights for it");
    }
    for (int i = 0; i < P->weight_count; i++) {
        const tricg_weight_products *W = P->weights ? &P->weights[i] : NULL;
        if (!W || W->kind < TRICG_WEIGHT_N || W->kind > TRICG_WEIGHT_GIVEN ||
            W->kind == TRICG_WEIGHT_AUTO ||
            (W->kind == TRICG_WEIGHT_N ? semidefinite[block] : !W->W || !W->W_inverse)) {
            return tcg_fail(error, TRICG_INVALID, "weight %d needs its kind and both its products",
                            i);
        }
    }
    return TRICG_OK;
}

static tricg_code check_products(const tricg_products *P, tricg_error *error)
{
    if (P->m < 0 || P->n < 0 || P->m > TCG_MAX_DIMENSION || P->n > TCG_MAX_DIMENSION) {
        return tcg_fail(error, TRICG_BAD_SIZE, "m and n must be from 0 to %d", TCG_MAX_DIMENSION);
    }
    if (!P->A || !P->At || (P->M_inverse && !P->M) || (P->N_inverse && !P->N)) {
        return tcg_fail(error, TRICG_INVALID,
                        "the products need A and At, and an inverse needs its block too");
    }
    return check_weights(P, error);
}

static void use_weight(tcg_split *split, const tricg_weight_products *W)
{
    split->weight = (tcg_weight){W->kind, .root.n = split->B.cols, .products = *W};
}

static tricg_code choose_weight(tcg_split *split, tricg_error *error)
{
    const tricg_products *P = &split->K->products;
    tcg_trial *trial = NULL;
    int best = 0;
    double fewest = INFINITY;
    tricg_code code = tcg_gauge_prepare(split->K) ? tcg_make_stand_ins(split, error)
                                                  : tcg_no_memory(error, "the scales of K");
    for (int i = 0; P->weight_count > 1 && i < P->weight_count && code == TRICG_OK; i++) {
        double steps = INFINITY;
        use_weight(split, &P->weights[i]);
        if (!tcg_is_good_enough_weight(fewest)) {
            code = tcg_try_weight(split, &steps, i == 0 ? &trial : NULL, error);
        }
        if (tcg_is_better_weight(steps, fewest)) {
            best = i;
            fewest = steps;
        }
    }
    use_weight(split, &P->weights[best]);
    code = code ? code : tcg_survey(split, best == 0 ? trial : NULL, error);
    free(trial);
    return code;
}

tricg_code tcg_set_up_products(tcg_matrix *K, tcg_split *split, const tricg_products *products,
                               tricg_error *error)
{
    tricg_products *P = &K->products;
    tricg_code code = tcg_read_sized(P, sizeof *P, products, "the products", error);
    code = code ? code : check_products(P, error);
    if (code != TRICG_OK) {
        return code;
    }
    double totals[] = {(double)P->m, (double)P->n, P->step_bytes};
    tcg_add_up(K, totals, 3);
    P->step_bytes =
        totals[2] > 0 ? totals[2] : TCG_STEP_BYTES_PER_UNKNOWN * (totals[0] + totals[1]);
    split->turned = P->weight_count > 0 ? P->for_m : totals[0] < totals[1];
    K->m = (int)P->m;
    K->order = (int)(P->m + P->n);
    K->census = (tcg_census){{P->m, P->n}, .symmetric = true};
    K->gauge = tcg_gauge_create(K->order, totals[0] == totals[1] ? tcg_long_block(split)
                                                                 : totals[0] < totals[1]);
    K->row = tcg_alloc(K->order, sizeof *K->row);
    if (!K->gauge || !K->row) {
        return tcg_no_memory(error, "the scales of K");
    }
    for (int i = 0; i < K->order; i++) {
        K->row[i] = i < K->m ? 0 : TCG_ROW_OF_N;
    }
    split->B = (tcg_csr){.rows = K->order - tcg_short_order(split), .cols = tcg_short_order(split)};
    split->short_total = (int64_t)totals[tcg_short_block(split)];
    split->long_total = (int64_t)totals[tcg_long_block(split)];
    split->root[TCG_OF_M] =
        (tcg_root){(int)P->m, .semidefinite = is_semidefinite(P->M, P->M_inverse)};
    split->root[TCG_OF_N] =
        (tcg_root){(int)P->n, .semidefinite = is_semidefinite(P->N, P->N_inverse)};
    split->weight.kind = TRICG_WEIGHT_N;
    return P->weight_count > 0 ? choose_weight(split, error) : TRICG_OK;
}
