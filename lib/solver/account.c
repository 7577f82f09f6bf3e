#include "solver/account.h"

#include "base/budget.h"

#include <math.h>

/* Bytes that a step would read in the same time. */
static const double VECTORS_PER_UNKNOWN = 100;
static const double EXTENDING_PER_ENTRY = 500, MINIMUM_DEGREE_PER_ENTRY = 1400,
                    DISSECTION_PER_ENTRY = 10000;                       /* of K */
static const double FACTORING_PER_ENTRY = 400, SWEEPING_PER_ENTRY = 16; /* of a factor */

static const double USUAL_STEPS = 40;    /* of a solve under a good weight */
static const double WEIGHING_STEPS = 80; /* to find one */
static const double STEPS_TO_TEST = 4;   /* an answer */

/* Of single precision: */
static const double SINGLE_SHARE = 0.6; /* of the price of factoring */
static const double UNAIDED_SWEEPS = 4; /* for a solve that no history helps */
static const double PROBING_SWEEPS = 2; /* more than in double */
enum { SOLVES_TO_AID = 6 };             /* that a history may need before it helps */

static double pass_price(const tcg_matrix *K)
{
    return (double)tcg_csr_bytes(&K->entries) + 2 * VECTORS_PER_UNKNOWN * K->order;
}

static double factoring_price(tcg_fill fill)
{
    return FACTORING_PER_ENTRY * fill.entries + TCG_BYTES_PER_FLOP * fill.flops;
}

/* Of so many sweeps in single precision, each with its pass, over those solves in double. */
static double waste_of(const tcg_matrix *K, tcg_fill fill, double sweeps, double solves)
{
    double sweep = SWEEPING_PER_ENTRY * fill.entries;
    return sweeps * (0.5 * sweep + pass_price(K)) - solves * (sweep + pass_price(K));
}

static double single_gain(const tcg_matrix *K, tcg_fill fill, double unaided)
{
    return (1 - SINGLE_SHARE) * factoring_price(fill) -
           waste_of(K, fill, PROBING_SWEEPS + UNAIDED_SWEEPS * unaided, unaided);
}

/* Until M and N are factored, the outline stands for both. */
static void price_iterating(const tcg_account *A, tcg_price *price)
{
    const tcg_matrix *K = A->ordering.K;
    const tcg_outline *outline = &A->ordering.outline;
    double joined = fmax(outline->joined, 1);
    tcg_fill of_block = {outline->fill.entries / pow(joined, 2),
                         outline->fill.flops / pow(joined, 3)};
    double of_matrices =
        A->split ? tcg_split_step_bytes(A->split)
                 : SWEEPING_PER_ENTRY * of_block.entries + 24 * (double)K->census.entries[TCG_OF_A];
    price->step = of_matrices + VECTORS_PER_UNKNOWN * K->order;
    price->pace = ((A->steps > 0 ? A->steps : USUAL_STEPS) + STEPS_TO_TEST) * price->step;
    price->set_up = (A->split ? 0 : factoring_price(of_block)) +
                    (!A->split || A->unweighed ? WEIGHING_STEPS * price->step : 0);
}

static void price_factor(const tcg_account *A, tcg_price *price)
{
    const tcg_ordering *O = &A->ordering;
    bool analysed = O->stage >= TCG_ANALYSED;
    bool extended = analysed ? O->extended : tcg_may_extend(O->K);
    double entries = tcg_triangle_entries(O->K);
    double crowding = hypot(1, A->separator / sqrt(entries + 1)); /* slows minimum degree */
    tcg_fill guessed = tcg_guess_fill(O);
    tcg_fill likely = analysed ? O->fill : guessed;
    price->analysis =
        analysed ? 0
                 : entries * (extended ? EXTENDING_PER_ENTRY : MINIMUM_DEGREE_PER_ENTRY * crowding);
    if (O->stage < TCG_ORDERED) {
        price->analysis += DISSECTION_PER_ENTRY * tcg_entries_to_dissect(O, extended, likely.flops);
    }
    if (O->stage == TCG_ANALYSED) { /* dissection may gain much, and seldom loses */
        likely.flops = fmin(likely.flops, guessed.flops > 0 ? guessed.flops : likely.flops / 4);
        likely.entries *= sqrt(likely.flops / O->fill.flops);
    }
    price->factoring =
        A->factored ? 0 : factoring_price(likely) - fmax(single_gain(O->K, likely, 1), 0);
    price->solve = SWEEPING_PER_ENTRY * likely.entries + pass_price(O->K) +
                   2 * VECTORS_PER_UNKNOWN * O->K->order;
}

tcg_price tcg_price_of(const tcg_account *account)
{
    tcg_price price;
    price_iterating(account, &price);
    price_factor(account, &price);
    return price;
}

static double saved_so_far(const tcg_account *A, const tcg_price *price)
{
    return A->iterated[1].spent - (double)A->iterated[1].solves * price->solve;
}

double tcg_balance(const tcg_account *account, double coming)
{
    tcg_price price = tcg_price_of(account);
    coming = fmax(coming, (double)(account->last_solves - account->solves));
    return fmax(saved_so_far(account, &price), 0) + price.set_up +
           coming * (price.pace - price.solve) - fmax(price.analysis - account->regret, 0) -
           price.factoring;
}

/* The first solve may also learn, so it does not count towards the third's pace. */
void tcg_enter_iterating(tcg_account *account, bool automatic, int64_t iterations, int solves)
{
    tcg_iterated *E = &account->iterated[automatic];
    E->spent += ((double)iterations + STEPS_TO_TEST * solves) * tcg_price_of(account).step;
    if (automatic && solves > 0) {
        double each = fmax((double)iterations / solves, 1);
        account->steps = E->solves < 2 ? each : 0.5 * (account->steps + each);
    }
    E->solves += solves;
    E->iterations += iterations;
}

bool tcg_single_pays(const tcg_account *account, double unaided)
{
    return single_gain(account->ordering.K, account->ordering.fill, unaided) > 0;
}

void tcg_enter_single(tcg_account *account, int64_t sweeps, int solves)
{
    double waste = waste_of(account->ordering.K, account->ordering.fill, (double)sweeps,
                            fmin(solves, (double)sweeps));
    account->last_wasted = waste / solves;
    account->wasted = fmax(account->wasted + waste, 0);
}

/* Solves are expected to go on for as long again, once a history has had its chance. */
bool tcg_double_pays(const tcg_account *account, double coming)
{
    double to_come =
        account->solves < SOLVES_TO_AID ? 0 : fmax(account->wasted, coming * account->last_wasted);
    return account->wasted + to_come >= factoring_price(account->ordering.fill);
}

void tcg_carry_account(tcg_account *account, const tcg_account *old)
{
    tcg_price price = tcg_price_of(old);
    account->separator = old->separator;
    account->steps = old->steps;
    account->last_solves = old->solves > 0 ? old->solves : old->last_solves;
    account->regret = old->regret + fmax(saved_so_far(old, &price) - price.factoring, 0);
}
