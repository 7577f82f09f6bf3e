/* Settling M and N. A row of K whose only entry is on the diagonal is a Dirichlet condition, of
 * either sign and whatever its column holds. A penalty is left where it is: by its dominant
 * diagonal alone it cannot be told from a lumped mass. */
#include "base/error.h"
#include "input/input.h"

static const char *const NAMES[] = {"M", "N"};

static tcg_csr *block_of(tricg_system *system, int block)
{
    return block == TCG_OF_M ? &system->M : &system->N;
}

static bool is_lone_diagonal(const tcg_csr *W, int i)
{
    return !W->start || (W->start[i + 1] == W->start[i] + 1 && W->col[W->start[i]] == i);
}

static bool has_rest(const tricg_system *system, int i)
{
    bool any = false;
    for (const tcg_csr *rest = system->rest; rest < system->rest + 3; rest++) {
        any = any || (rest->start && rest->start[i] < rest->start[i + 1]);
    }
    return any;
}

void tcg_mark_dirichlet_rows(tricg_system *system)
{
    const tcg_csr *A = &system->A;
    int m = A->rows;
    for (int i = 0; i < tcg_order(system); i++) {
        bool fixed = i < m ? is_lone_diagonal(&system->M, i) && A->start[i] == A->start[i + 1]
                           : is_lone_diagonal(&system->N, i - m);
        fixed = fixed && !has_rest(system, i);
        system->row[i] = (uint8_t)((system->row[i] & ~TCG_ROW_FIXED) | (fixed ? TCG_ROW_FIXED : 0));
    }
    for (int64_t e = 0; e < tcg_csr_entries(A); e++) {
        system->row[m + A->col[e]] &= (uint8_t)~TCG_ROW_FIXED;
    }
}

static void flip_negative_rows(tricg_system *system, int block)
{
    tcg_csr *W = block_of(system, block);
    uint8_t *row = system->row + tcg_block_start(system, block);
    for (int i = 0; i < tcg_block_order(system, block); i++) {
        row[i] &= (uint8_t)~TCG_ROW_FLIPPED;
        if (W->start && row[i] & TCG_ROW_FIXED && W->value[W->start[i]] < 0) {
            W->value[W->start[i]] *= -1;
            row[i] |= TCG_ROW_FLIPPED;
        }
    }
}

/* Moves the entries in the columns of Dirichlet rows to `rest`, or just counts them. */
static void gather_columns(tricg_system *system, int block, tcg_builder *rest, bool counting)
{
    tcg_csr *W = block_of(system, block);
    int first = tcg_block_start(system, block);
    int64_t kept = 0;
    int64_t e = 0;
    for (int i = 0; i < W->rows; i++) {
        for (; e < W->start[i + 1]; e++) {
            int j = W->col[e];
            if (j != i && tcg_is_fixed(system, first + j)) {
                tcg_builder_add(rest, first + i, first + j,
                                block == TCG_OF_M ? W->value[e] : -W->value[e]);
            } else if (!counting) {
                W->col[kept] = j;
                W->value[kept++] = W->value[e];
            }
        }
        W->start[i + 1] = counting ? e : kept;
    }
}

/* False if memory ran out. */
static bool move_columns(tricg_system *system, int block)
{
    tcg_builder rest = {.X = &system->rest[block]};
    gather_columns(system, block, &rest, true);
    if (rest.count == 0) {
        return true;
    }
    if (!tcg_builder_allocate(&rest, tcg_order(system), tcg_order(system))) {
        return false;
    }
    gather_columns(system, block, &rest, false);
    tcg_builder_finish(&rest);
    return true;
}

static tricg_code settle(tricg_system *system, int block, tricg_error *error)
{
    tcg_csr *W = block_of(system, block);
    int base = block == TCG_OF_M ? system->m_base : system->n_base;
    flip_negative_rows(system, block);

    /* The first row of a triangle looks like a Dirichlet row. A K has been judged as a whole. */
    if ((system->assembled || !tcg_csr_is_one_triangle(W)) && !move_columns(system, block)) {
        return tcg_no_memory(error, NAMES[block]);
    }
    tricg_code code = tcg_csr_check_diagonal(W, NAMES[block], base, error);
    code = code || system->assembled ? code : tcg_csr_check_symmetry(W, NAMES[block], base, error);
    if (code == TRICG_OK && tcg_weight_kind(W) == TRICG_IDENTITY) {
        tcg_csr_free(W);
    }
    return code;
}

static tricg_code check_kept(const tricg_system *system, int block, tricg_error *error)
{
    const uint8_t *row = system->row + tcg_block_start(system, block);
    for (int i = 0; i < tcg_block_order(system, block); i++) {
        if (row[i] & TCG_ROW_FLIPPED && !(row[i] & TCG_ROW_FIXED)) {
            return tcg_fail(
                error, TRICG_NOT_DEFINITE,
                "the new A couples what was a negative Dirichlet row of %s; give %s too",
                NAMES[block], NAMES[block]);
        }
    }
    return TRICG_OK;
}

tricg_code tcg_settle_blocks(tricg_system *system, const bool fresh[2], tricg_error *error)
{
    const double shifts[] = {system->options.shift_m, system->options.shift_n};
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        if (fresh[block] && shifts[block] > 0 &&
            !tcg_csr_shift(block_of(system, block), tcg_block_order(system, block),
                           shifts[block])) {
            return tcg_no_memory(error, NAMES[block]);
        }
    }
    tcg_mark_dirichlet_rows(system);
    tricg_code code = TRICG_OK;
    for (int block = TCG_OF_M; block <= TCG_OF_N && code == TRICG_OK; block++) {
        code = fresh[block] ? settle(system, block, error) : check_kept(system, block, error);
    }
    return code;
}
