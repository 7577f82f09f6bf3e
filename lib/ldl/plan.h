/* Where each front's update waits for its parent. */
#ifndef TCG_PLAN_H
#define TCG_PLAN_H

#include "layout/supernodes.h"

typedef struct tcg_plan {
    int32_t *first_child, *sibling; /* -1 for none */
    uint8_t *stack;                 /* of its owner's two */
    int64_t *offset;                /* in that */

    /* The most values that each owner needs: */
    int64_t stacks[TCG_OWNERS][2], columns[TCG_OWNERS];
    int height[TCG_OWNERS];
    void *block;
} tcg_plan;

/* False if memory ran out. Free the block. */
bool tcg_plan_create(tcg_plan *P, const tcg_supernodes *S);

/* The most values of each of its stacks that the owner of supernode s needs after that one. */
void tcg_plan_remainder(const tcg_plan *P, const tcg_supernodes *S, int s, int64_t needed[2]);

#endif
