/* The caller's K, and what has been found in it. K is never edited, and is the only matrix that a
 * residual uses. Everything here is in K's own order, and immutable once the system is created.
 *
 * With each row given its sign, and the rows of M taken first, K is [M A; A' -N]. That may be far
 * from quasi-definite, and then the blocks only say which unknowns are judged together.
 */
#ifndef TCG_MATRIX_H
#define TCG_MATRIX_H

#include "kernels/kernels.h"
#include "matrix/gauge.h"

enum { TCG_OF_M, TCG_OF_N, TCG_OF_A };

/* What is known of a row. Images hold these values. */
enum {
    TCG_ROW_NEGATED = 1, /* its sign makes K symmetric */
    TCG_ROW_OPPOSED = 2, /* a Dirichlet condition whose diagonal has the other block's sign */
    TCG_ROW_FIXED = 4,   /* its only entry is on the diagonal */
    TCG_ROW_WEAK = 8,    /* in a tiny block that has the other block's sign */
    TCG_ROW_OF_N = 16,
};

/* What the entries show of the blocks, leaving out the columns of fixed rows. */
typedef struct tcg_census {
    int64_t entries[3];
    tricg_block_kind kind[2];
    int free_rows[2];               /* that are not fixed */
    bool zero_row[2];               /* within the block */
    uint64_t pattern[2], values[2]; /* hashes */
    int negated_rows;               /* by their sign, or as they are opposed */
    int64_t fixed_entries, unmatched_entries;
    bool symmetric;
    tricg_error obstacle; /* to iterating; TRICG_OK if none shows */
} tcg_census;

/* The connected pieces of K, if they may disagree on which field is M's; otherwise none. */
typedef struct tcg_pieces {
    int count;
    int32_t *row, *start; /* in one block */
} tcg_pieces;

typedef struct tcg_matrix {
    int order;
    tcg_csr entries;         /* with the shifts; empty for products */
    tricg_products products; /* whose vectors are this process's share */
    double shift[2];

    int m; /* rows of M */
    uint8_t *row;
    int32_t *place; /* in K, of each unknown of (x, y); NULL unless the blocks are interleaved */
    bool negated;   /* as a whole */
    tcg_census census;
    tcg_pieces pieces;
    tcg_gauge *gauge;

    /* How it was given: */
    bool assembled, mirrored;
    uint32_t
        *likeness; /* a hash of each row's pattern, with its stored zeros; 0 or NULL if unknown */
    int split;
    int base[2]; /* from which messages count the rows of M and of N */

    int parts; /* the most that one operation is split into */
    const tcg_kernels *kernels;
} tcg_matrix;

static inline bool tcg_has_entries(const tcg_matrix *K)
{
    return !K->products.A;
}

static inline int tcg_block_of(const tcg_matrix *K, int i)
{
    return K->row[i] & TCG_ROW_OF_N ? TCG_OF_N : TCG_OF_M;
}

static inline bool tcg_is_fixed(const tcg_matrix *K, int i)
{
    return K->row[i] & TCG_ROW_FIXED;
}

static inline double tcg_row_sign(const tcg_matrix *K, int i)
{
    return K->negated == !(K->row[i] & TCG_ROW_NEGATED) ? -1 : 1;
}

/* The sign that a row's diagonal has in K, if its block is definite. */
static inline double tcg_diagonal_sign(const tcg_matrix *K, int i)
{
    return tcg_block_of(K, i) == TCG_OF_M ? tcg_row_sign(K, i) : -tcg_row_sign(K, i);
}

/* Where a block's unknowns are among (x, y), and where those are in K. */
static inline int tcg_block_start(const tcg_matrix *K, int block)
{
    return block == TCG_OF_M ? 0 : K->m;
}

static inline int tcg_block_order(const tcg_matrix *K, int block)
{
    return block == TCG_OF_M ? K->m : K->order - K->m;
}

static inline int tcg_place(const tcg_matrix *K, int position)
{
    return K->place ? K->place[position] : position;
}

tcg_row_scales tcg_row_scales_of(const tcg_matrix *K);

/* The inverse of `place`, to be freed; NULL if memory ran out. */
int32_t *tcg_positions(const tcg_matrix *K);

/* The callback for the block in those rows and columns; NULL is the identity. */
tricg_product tcg_product_of(const tcg_matrix *K, int rows, int cols);
tricg_product tcg_inverse_of(const tcg_matrix *K, int block);
void tcg_call(const tcg_matrix *K, tricg_product product, int length, const double *in,
              double *out);

/* Over all processes, in place. A maximum is right to within a factor of one in 64 of them. */
enum { TCG_MOST_MAXIMA = 8 };
void tcg_add_up(const tcg_matrix *K, double *values, int count);
void tcg_maximise(const tcg_matrix *K, double *values, int count);

/* sqrt(x'y) over all processes, without overflow or underflow; NaN if there is none. */
double tcg_root_of_dot(const tcg_matrix *K, int n, const double *x, const double *y);

size_t tcg_matrix_bytes(const tcg_matrix *K);
void tcg_matrix_free(tcg_matrix *K);

#endif
