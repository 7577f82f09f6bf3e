/* The search for an order of K. analyse.c makes the candidates, and consider.c keeps the best. */
#ifndef TCG_SEARCH_H
#define TCG_SEARCH_H

#include "factor/analysis.h"
#include "ordering/ordering.h"

/* Room for two orders of K's rows, and one of nodes. */
typedef struct tcg_search {
    tcg_ordering *O;
    const tcg_csr *pattern;
    tcg_nodes nodes;
    tcg_csr graph; /* of those, once they have all rows */
    tcg_analysis A;
    int32_t *order, *spare, *sequence;
    bool extending; /* the outline */
    tricg_error *error;
} tcg_search;

/* Of the nodes in S->sequence, whose factor is `expected` to take that many flops. */
tricg_code tcg_try_sequence(tcg_search *S, double expected);

#endif
