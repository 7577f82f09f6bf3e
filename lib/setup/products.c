/* A system from the caller's products. */
#include "base/error.h"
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

static void use_weight(tricg_system *system, const tricg_weight_products *W)
{
    system->weight = (tcg_weight){W->kind, .root.n = system->B.cols, .products = *W};
}

static tricg_code choose_weight(tricg_system *system, tricg_error *error)
{
    const tricg_products *P = &system->products;
    tcg_trial *trial = NULL;
    int best = 0;
    double fewest = INFINITY;
    tricg_code code = tcg_set_up_gauge(system, error);
    for (int i = 0; P->weight_count > 1 && i < P->weight_count && code == TRICG_OK; i++) {
        double steps = INFINITY;
        use_weight(system, &P->weights[i]);
        if (!tcg_is_good_enough_weight(fewest)) {
            code = tcg_try_weight(system, &steps, i == 0 ? &trial : NULL, error);
        }
        if (tcg_is_better_weight(steps, fewest)) {
            best = i;
            fewest = steps;
        }
    }
    use_weight(system, &P->weights[best]);
    code = code ? code : tcg_survey(system, best == 0 ? trial : NULL, error);
    free(trial);
    return code;
}

static tricg_code adopt_products(tricg_system *system, const tricg_products *given,
                                 tricg_error *error)
{
    tricg_products *P = &system->products;
    tricg_code code = tcg_read_sized(P, sizeof *P, given, "the products", error);
    code = code ? code : check_products(P, error);
    if (code != TRICG_OK) {
        return code;
    }
    double totals[] = {(double)P->m, (double)P->n, P->step_bytes};
    if (P->sum) {
        P->sum(P->context, totals, 3);
    }
    P->step_bytes =
        totals[2] > 0 ? totals[2] : TCG_STEP_BYTES_PER_UNKNOWN * (totals[0] + totals[1]);
    system->A = (tcg_csr){.rows = (int)P->m, .cols = (int)P->n};
    system->turned = P->weight_count > 0 ? P->for_m : totals[0] < totals[1];
    system->B = system->turned ? (tcg_csr){.rows = (int)P->n, .cols = (int)P->m} : system->A;
    system->short_total = (int64_t)totals[tcg_short_block(system)];
    system->long_total = (int64_t)totals[tcg_long_block(system)];
    system->root[TCG_OF_M] =
        (tcg_root){(int)P->m, .semidefinite = is_semidefinite(P->M, P->M_inverse)};
    system->root[TCG_OF_N] =
        (tcg_root){(int)P->n, .semidefinite = is_semidefinite(P->N, P->N_inverse)};
    system->weight.kind = TRICG_WEIGHT_N;
    system->gauge = tcg_gauge_create(tcg_order(system));
    system->factored = true;
    return !system->gauge        ? tcg_no_memory(error, "the scales of K")
           : P->weight_count > 0 ? choose_weight(system, error)
                                 : TRICG_OK;
}

tricg_code tricg_system_create_products(tricg_system **system, const tricg_products *products,
                                        tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, NULL, error);
    return tcg_system_end(system, code ? code : adopt_products(*system, products, error));
}
