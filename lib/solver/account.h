/* The one account of `auto`. Everything is counted in bytes read, and a flop as a fixed part of
 * one. No clock enters, so the same calls give the same choices.
 *
 * The factor is taken once what it would have saved reaches its price:
 *
 *     spent + set_up + n pace - (solves + n) solve  >=  analysis + factoring,
 *
 * where n solves are known to be coming. What it would have saved on earlier versions goes towards
 * the analysis, which later versions share.
 */
#ifndef TCG_ACCOUNT_H
#define TCG_ACCOUNT_H

#include "ordering/ordering.h"

/* Solves that have iterated. */
typedef struct tcg_iterated {
    double spent;
    int64_t solves, iterations;
} tcg_iterated;

typedef struct tcg_account {
    tcg_ordering ordering; /* of K, as far as it has got; its arrays are not to be read */
    bool factored;
    int separator; /* a guess at the unknowns that cut K in two; 0 until it is needed */

    const tcg_split *split; /* that would be iterated on; NULL until it is set up */
    bool unweighed;         /* other weights are still to be tried */
    double steps;           /* of a solve lately, or in a trial; 0 if unknown */

    tcg_iterated iterated[2]; /* by `deflated`, and by `auto` */
    int64_t solves;           /* by any method */
    double retry_at;          /* what `auto` must have spent, after a failure to get the factor */

    /* What a factor in single precision has cost beyond one in double: in all, and in the last
     * solve. */
    double wasted, last_wasted;

    /* From the versions before: */
    int64_t last_solves;
    double regret;
} tcg_account;

/* Of what is still to be done. */
typedef struct tcg_price {
    double set_up, step, pace;         /* of iterating: once, for each step, and for each solve */
    double analysis, factoring, solve; /* of the factor */
} tcg_price;

tcg_price tcg_price_of(const tcg_account *account);

/* The left side of the inequality less the right, for `coming` solves. */
double tcg_balance(const tcg_account *account, double coming);

/* Enters iterations, and the `solves` that they ended. */
void tcg_enter_iterating(tcg_account *account, bool automatic, int64_t iterations, int solves);

/* Single precision halves the factor, and so a sweep. But a solve takes several of those, and as
 * many passes over K, unless a history has done most of the work. So it is tried if its making
 * saves more than that many `unaided` solves would lose, and kept until its waste would repay the
 * other. */
bool tcg_single_pays(const tcg_account *account, double unaided);
void tcg_enter_single(tcg_account *account, int64_t sweeps, int solves);
bool tcg_double_pays(const tcg_account *account, double coming);

void tcg_carry_account(tcg_account *account, const tcg_account *old);

/* Roughly, for timeouts and advice alone. */
#define TCG_BYTES_PER_SECOND 1e10

#endif
