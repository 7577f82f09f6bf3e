/* A system that is being drawn: its unknowns, entries and physical load, in units of about one. */
#ifndef TEST_HARD_DRAFT_H
#define TEST_HARD_DRAFT_H

#include "support/problem.h"

enum { DRAFT_MOST = 8000, DRAFT_TEXT = 400 };

typedef enum dirichlet {
    BY_ELIMINATION,
    BY_ROWS,
    BY_PENALTY,
    BY_MULTIPLIERS,
    DIRICHLETS
} dirichlet;

typedef struct unknown {
    int field;       /* 0 or 1 */
    double position; /* along the body; K is banded in this order */
    double load;
    double equation_scale;
    bool prescribed; /* by its row */
    double value;
} unknown;

typedef struct draft {
    uint64_t seed;
    bool large;   /* a few thousand unknowns */
    bool uniform; /* coefficients are exactly one, so sums cancel exactly */
    dirichlet dirichlet;
    double penalty;
    matrix K; /* duplicates are to be summed */
    unknown unknowns[DRAFT_MOST];
    char text[DRAFT_TEXT];
} draft;

int draw_between(draft *D, int least, int most);
bool draw_one_in(draft *D, int cases);
double draw_power_of_ten(draft *D, double least, double most);
double draw_coefficient(draft *D); /* about one */

/* Adds to the description. */
__attribute__((format(printf, 2, 3))) void draft_note(draft *D, const char *format, ...);

/* Returns its index. */
int draft_unknown(draft *D, int field, double position);

/* K_ij and K_ji, for different i and j. */
void draft_couple(draft *D, int i, int j, double value);
void draft_spring(draft *D, int i, int j, double stiffness);

/* z_i = value, in the draft's way. */
void draft_prescribe(draft *D, int i, double value);

/* A multiplier for z_i - z_j = gap. */
void draft_tie(draft *D, int i, int j, double gap);

#endif
