/* Making panels of supernodes, as each is finished. */
#ifndef TCG_PACKER_H
#define TCG_PACKER_H

#include "layout/panels.h"

typedef struct tcg_packer {
    tcg_panels *L;
    const tcg_supernodes *S;
    int32_t *trunk_place; /* of each row among the trunk's, or -1 */

    /* For each owner: */
    int32_t *rows[TCG_OWNERS]; /* its part of L's lists, until their lengths are known */
    int64_t indices[TCG_OWNERS];
    int *lists[TCG_OWNERS][2]; /* the rows of this panel, and those last written */
    void *block;
} tcg_packer;

/* Both are false if memory ran out. The end is always due, and frees L unless it is `complete`. */
bool tcg_packer_begin(tcg_packer *P, tcg_panels *L, const tcg_supernodes *S);
bool tcg_packer_end(tcg_packer *P, bool complete);

/* `values` is column-major. Each owner appends its own in order, and perhaps beside the others. */
void tcg_packer_append(tcg_packer *P, int s, const double *values);

#endif
