#ifndef TCG_WEIGHT_H
#define TCG_WEIGHT_H

#include "split/split.h"

typedef struct tcg_weight_maker {
    tcg_split *split;
    double held;  /* bytes of the best candidate, while another is in its place */
    double stake; /* in bytes read */
    double steps; /* under the best */
    struct tcg_trial *trial;
    tricg_error *error;
} tcg_weight_maker;

/* Makes that weight the system's, and folds A for it. Fails as TRICG_NO_MEMORY beyond the stake. */
tricg_code tcg_make_weight(const tcg_weight_maker *K, tricg_weight kind);

#endif
