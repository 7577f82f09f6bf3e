/* Late steps of an interior-point method on a linear or quadratic program with x >= 0. */
#include "families.h"

#include "support/models.h"

enum { REACH = 6 }; /* of a constraint, in variables to either side of its own */

typedef struct program {
    int variables;
    double gap; /* x_j s_j, for a variable and the multiplier of its bound */
    bool three_by_three, primal_degenerate, dual_degenerate, quadratic, inequalities;
    double regularisation;
} program;

/* Every third variable has a constraint of its own, and no earlier constraint has that variable. So
 * the constraints are independent. */
static bool has_constraint(int variable)
{
    return variable % 3 == 0;
}

static double draw_signed(draft *D)
{
    double size = draw_coefficient(D);
    return draw_one_in(D, 2) ? size : -size;
}

static double draw_infeasibility(draft *D, const program *P)
{
    return P->gap * (2 * random_uniform(&D->seed) - 1);
}

/* Of a variable or slack, over its multiplier. */
static double draw_ratio(draft *D, const program *P, bool at_bound)
{
    double ratio = fmax(1e-16, P->gap * draw_power_of_ten(D, -2, 2));
    return at_bound ? ratio : 1 / ratio;
}

/* A multiplier with -ratio on the diagonal, whose slack the step aims to take to zero. */
static int add_inequality(draft *D, const program *P, int variable, double ratio)
{
    int row = draft_unknown(D, 1, variable);
    matrix_add(&D->K, row, row, -ratio);
    D->unknowns[row].load = sqrt(P->gap * ratio);
    return row;
}

static void add_bound(draft *D, const program *P, int variable, bool at_bound)
{
    bool undecided = P->primal_degenerate && P->dual_degenerate && draw_one_in(D, 10);
    double ratio = undecided ? 1 : draw_ratio(D, P, at_bound);
    if (P->three_by_three) {
        draft_couple(D, variable, add_inequality(D, P, variable, ratio), -1);
    } else {
        matrix_add(&D->K, variable, variable, 1 / ratio);
        D->unknowns[variable].load -= sqrt(P->gap / ratio);
    }
}

static void add_terms(draft *D, const program *P, int row, int own)
{
    for (int other = own - REACH; other <= own + REACH; other++) {
        bool allowed =
            other >= 0 && other < P->variables && (other < own || !has_constraint(other));
        if (allowed && draw_one_in(D, 4)) {
            draft_couple(D, row, other, draw_signed(D));
        }
    }
}

/* With no other terms, it holds its own variable. */
static void add_equality(draft *D, const program *P, int own, bool other_terms)
{
    int row = draft_unknown(D, 1, own);
    matrix_add(&D->K, row, row, -P->regularisation);
    D->unknowns[row].load = draw_infeasibility(D, P);
    draft_couple(D, row, own, 2 * draw_signed(D));
    if (other_terms) {
        add_terms(D, P, row, own);
    }
}

static void add_variable(draft *D, const program *P, int variable)
{
    bool own = has_constraint(variable);
    bool exception = (own ? P->primal_degenerate : P->dual_degenerate) && draw_one_in(D, 5);
    D->unknowns[variable].load = draw_infeasibility(D, P);
    add_bound(D, P, variable, own == exception);
    if (own) {
        add_equality(D, P, variable, !(exception && draw_one_in(D, 2)));
    } else if (P->inequalities && draw_one_in(D, 4)) {
        bool active = P->primal_degenerate && draw_one_in(D, 3);
        int row = add_inequality(D, P, variable, draw_ratio(D, P, active));
        add_terms(D, P, row, variable);
    }
    if (P->quadratic && variable > 0 && draw_one_in(D, 3)) {
        draft_spring(D, variable, variable - 1, draw_coefficient(D));
    }
}

void draw_interior_point(draft *D)
{
    program P = {.variables = D->large ? draw_between(D, 800, 1500) : draw_between(D, 4, 80)};
    P.gap = draw_power_of_ten(D, -16, -4);
    P.three_by_three = draw_one_in(D, 2);
    P.primal_degenerate = draw_one_in(D, 2);
    P.dual_degenerate = draw_one_in(D, 2);
    P.quadratic = draw_one_in(D, 2);
    P.inequalities = draw_one_in(D, 2);
    P.regularisation = draw_one_in(D, 3) ? draw_power_of_ten(D, -16, -8) : 0;
    draft_note(D, ", %s of %d variables, %s, gap %.0e, regularisation %.0e%s%s%s",
               P.quadratic ? "QP" : "LP", P.variables, P.three_by_three ? "3x3" : "2x2", P.gap,
               P.regularisation, P.inequalities ? ", inequalities" : "",
               P.primal_degenerate ? ", primal degenerate" : "",
               P.dual_degenerate ? ", dual degenerate" : "");
    for (int variable = 0; variable < P.variables; variable++) {
        draft_unknown(D, 0, variable);
    }
    for (int variable = 0; variable < P.variables; variable++) {
        add_variable(D, &P, variable);
    }
}
