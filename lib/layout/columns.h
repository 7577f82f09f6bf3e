/* L of L diag(sign) L', in single or double precision, on the pattern of its supernodes.
 *
 * A supernode is stored as strips of up to TCG_STRIP columns. A strip has the rows of its diagonal
 * block's lower triangle, with reciprocals on the diagonal, and then each column below that block.
 *
 * Branches of the tree share only the trunk's rows. In a forward sweep, all but the first add to a
 * copy of those, behind the n elements of the vector.
 */
#ifndef TCG_COLUMNS_H
#define TCG_COLUMNS_H

#include "layout/supernodes.h"

enum { TCG_STRIP = 4 };

/* The most values that a register holds. Arrays are padded so that whole registers fit. */
enum { TCG_PADDING = 16 };

typedef struct tcg_columns {
    const tcg_supernodes *S;
    void *value;     /* after TCG_PADDING that are not used */
    int64_t *offset; /* of each supernode's values */
    int8_t *sign;
    int32_t *place; /* of each row of K */
    int32_t *slot;  /* as S->row, with a branch's copies in place of the trunk's rows */
    int32_t *trunk_row;
    int trunk_rows, tallest;
    void *block;
    size_t bytes;
} tcg_columns;

/* The elements of a vector, with the copies. */
static inline size_t tcg_swept_length(const tcg_columns *L)
{
    return L->S->n + (size_t)(L->S->branches - 1) * L->trunk_rows;
}

/* Of a dense block with that many rows. An odd multiple spreads the columns over the cache. */
static inline int tcg_padded(int rows)
{
    int stride = (rows + TCG_PADDING - 1) / TCG_PADDING * TCG_PADDING;
    return stride > 8 * TCG_PADDING ? stride | TCG_PADDING : stride;
}

/* For values of that size. Free the block; false if memory ran out. */
bool tcg_columns_create(tcg_columns *L, const tcg_supernodes *S, size_t size);
size_t tcg_columns_bytes(const tcg_supernodes *S, size_t size);

#endif
