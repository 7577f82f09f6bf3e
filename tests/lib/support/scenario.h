/* Small saddle-point problems in the forms that simulation codes give them, drawn from a seed, with
 * answers that owe nothing to libtricg. */
#ifndef TEST_SCENARIO_H
#define TEST_SCENARIO_H

#include "problem.h"

enum { SCENARIO_MOST = 140, SCENARIO_NULLS = 3 };

/* The first two are on a staggered grid. A closed one is singular, as are redundant constraints. */
typedef enum domain { OPEN, CLOSED, CONSTRAINTS, REDUNDANT, LINEAR_PROGRAM, DOMAINS } domain;
typedef enum first_block { VISCOUS, CONSISTENT_MASS, LUMPED_MASS, FIRST_BLOCKS } first_block;
typedef enum second_block { ZERO, DIAGONAL, LAPLACIAN, PARTLY_ZERO, SECOND_BLOCKS } second_block;
typedef enum condition { ELIMINATED, ROWS_ONLY, PENALTY, CONDITIONS } condition;
typedef enum load { RANDOM, BACKGROUND, AT_REST, NO_PRESSURE, LOADS } load;

typedef struct scenario {
    domain domain;
    first_block first;
    second_block second;
    condition condition;
    double n_size, penalty, dirichlet_sign[2];
    bool y_is_prescribed, skew, negated, shuffled, exchanged;
    double unit[2];

    /* The problem before its conditions, units, signs and order. x comes first. */
    int m, order;
    double natural[SCENARIO_MOST][SCENARIO_MOST];
    bool prescribed[SCENARIO_MOST];
    int nulls;
    double null[SCENARIO_NULLS][SCENARIO_MOST];

    /* And after: */
    int place[SCENARIO_MOST];
    double K[SCENARIO_MOST][SCENARIO_MOST];
    double f[SCENARIO_MOST];
    load load;
    double background;
} scenario;

void scenario_draw(scenario *S, uint64_t *seed);
void scenario_draw_load(scenario *S, uint64_t *seed);
matrix scenario_matrix(const scenario *S);
void scenario_print(const scenario *S);

/* K factored in quadruple precision, with its null vectors as a border. */
typedef struct truth truth;
truth *truth_create(const scenario *S);

/* Of z's two fields, in the 2-norm and apart from null vectors: the larger relative error. It is
 * not counted if a hundred units of rounding in each row of f would change that field as much, as
 * they do one that is zero. `sensitivity` gets that change, for a field of size one. */
double truth_error(const truth *T, const scenario *S, const double *z, double *sensitivity);

#endif
