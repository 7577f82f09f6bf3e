#include "solve/sizes.h"

#include "krylov/vector.h"

typedef struct summing {
    const tcg_matrix *K;
    const double *v;
    bool with_prescribed;
    double factor[4];
    tcg_block_sums of_part[TCG_MAX_PARTS];
} summing;

static void sum_part(void *context, int part, int parts)
{
    summing *S = context;
    tcg_row_scales G = tcg_row_scales_of(S->K);
    tcg_block_sums sums = {0};
    S->K->kernels->rows->sum_blocks(&G, S->v, S->with_prescribed, S->factor,
                                    tcg_part_start(S->K->order, part, parts),
                                    tcg_part_start(S->K->order, part + 1, parts), &sums);
    S->of_part[part] = sums;
}

static tcg_block_sums sum_all(summing *S, const tcg_team *team)
{
    int parts = tcg_parts_for(team->parts, (double)sizeof(double) * S->K->order);
    tcg_team_run(team, parts, sum_part, S);
    tcg_block_sums all = S->of_part[0];
    for (const tcg_block_sums *more = S->of_part + 1; more < S->of_part + parts; more++) {
        for (int k = 0; k < 4; k++) {
            double *largest = &all.largest[k / 2][k % 2];
            *largest = tcg_larger(*largest, more->largest[k / 2][k % 2]);
            all.squares[k / 2][k % 2] += more->squares[k / 2][k % 2];
        }
    }
    return all;
}

static tcg_sizes sizes_of(const tcg_matrix *K, const tcg_team *team, const double *v,
                          bool with_prescribed)
{
    summing S = {K, v, with_prescribed, .factor = {1, 1, 1, 1}};
    tcg_block_sums sums = sum_all(&S, team);
    tcg_maximise(K, sums.largest[0], 4);
    bool out_of_range = false;
    for (int k = 0; k < 4; k++) { /* whose squares would overflow or underflow */
        double size = sums.largest[k / 2][k % 2];
        S.factor[k] = size > 1e140 ? 0x1p-600 : size < 1e-140 && size > 0 ? 0x1p600 : 1;
        out_of_range |= S.factor[k] != 1;
    }
    tcg_block_sums safe = out_of_range ? sum_all(&S, team) : sums;
    tcg_add_up(K, safe.squares[0], 4);
    tcg_sizes sizes;
    for (ptrdiff_t block = TCG_OF_M; block <= TCG_OF_N; block++) {
        sizes.largest[block] = sums.largest[block][0];
        sizes.largest_scaled[block] = sums.largest[block][1];
        sizes.norm[block] = sqrt(safe.squares[block][0]) / S.factor[2 * block];
        sizes.norm_scaled[block] = sqrt(safe.squares[block][1]) / S.factor[2 * block + 1];
    }
    return sizes;
}

/* A field has one block's unknowns from each piece. */
static double least_norm_of_field(const tcg_matrix *K, const double *z)
{
    const tcg_pieces *P = &K->pieces;
    double least = 0;
    for (int piece = 0; piece < P->count; piece++) {
        double norm[2] = {0};
        for (int k = P->start[piece]; k < P->start[piece + 1]; k++) {
            double *own = &norm[tcg_block_of(K, P->row[k])];
            *own = tcg_hypot(*own, tcg_is_prescribed(K->gauge, P->row[k]) ? 0 : z[P->row[k]]);
        }
        least = hypot(least, fmin(norm[TCG_OF_M], norm[TCG_OF_N]));
    }
    return least;
}

tcg_sizes tcg_sizes_of_solution(const tcg_matrix *K, const tcg_team *team, const double *z)
{
    tcg_sizes sizes = sizes_of(K, team, z, false);
    if (K->pieces.count > 0) {
        sizes.norm[TCG_OF_M] = sizes.norm[TCG_OF_N] = least_norm_of_field(K, z);
    }
    return sizes;
}

tcg_sizes tcg_sizes_of_correction(const tcg_matrix *K, const tcg_team *team, const double *d)
{
    return sizes_of(K, team, d, true);
}
