#include "solve/pass.h"

#include "krylov/vector.h"

enum { STRETCH = 512 }; /* rows */

typedef struct batch {
    const tcg_matrix *K;
    tcg_pass *const *passes;
    int count;
    double backward_error[TCG_MAX_PARTS][TCG_MAX_LANES];
    double squares[TCG_MAX_PARTS][TCG_MAX_LANES][3];
} batch;

static int part_start(const tcg_matrix *K, int part, int parts)
{
    return tcg_has_entries(K) ? tcg_csr_part_start(&K->entries, part, parts)
                              : tcg_part_start(K->order, part, parts);
}

static void pass_part(void *context, int part, int parts)
{
    batch *B = context;
    const tcg_matrix *K = B->K;
    const tcg_row_scales G = tcg_row_scales_of(K);
    const tcg_row_kernels *rows = K->kernels->rows;
    int end = part_start(K, part + 1, parts);
    for (int first = part_start(K, part, parts); first < end; first += STRETCH) {
        int last = end - first < STRETCH ? end : first + STRETCH;
        for (int l = 0; l < B->count; l++) {
            const tcg_pass *P = B->passes[l];
            if (P->kind == TCG_WHOLE_PASS && tcg_has_entries(K)) {
                tcg_residual_of_rows(K, P->f, P->x, P->r, P->raw, first, last);
            }
            if (P->kind != TCG_ONLY_NORMS) {
                double worst = rows->backward_error(&G, P->sizes.largest, P->sizes.largest_scaled,
                                                    P->f, P->x.z, P->r, first, last);
                B->backward_error[part][l] = tcg_larger(B->backward_error[part][l], worst);
            }
            rows->sum_squares(&G, P->r, first, last, B->squares[part][l]);
        }
    }
}

static bool is_in_range(double squares)
{
    return squares > 1e-280 && squares < 1e280;
}

static void finish(const batch *B, int lane, int parts, double *scratch)
{
    const tcg_matrix *K = B->K;
    const tcg_gauge *G = K->gauge;
    tcg_pass *P = B->passes[lane];
    double squares[3] = {0};
    P->backward_error = 0;
    for (int part = 0; part < parts; part++) {
        P->backward_error = fmax(P->backward_error, B->backward_error[part][lane]);
        for (int k = 0; k < 3; k++) {
            squares[k] += B->squares[part][lane][k];
        }
    }
    tcg_maximise(K, &P->backward_error, 1);
    tcg_add_up(K, squares, 3);
    P->scaled =
        is_in_range(squares[0]) ? sqrt(squares[0]) : tcg_norm_times(K, G->weight, P->r, scratch);
    P->backward_error = P->kind == TCG_ONLY_NORMS ? P->scaled != 0 : P->backward_error;
    P->in_D = is_in_range(squares[1]) ? sqrt(squares[1]) : tcg_norm_over(K, G->root, P->r, scratch);
    P->in_diagonal =
        is_in_range(squares[2]) ? sqrt(squares[2]) : tcg_norm_over(K, G->root_of_H, P->r, scratch);
}

void tcg_run_passes(const tcg_matrix *K, const tcg_team *team, tcg_pass *const *passes, int count,
                    double *scratch)
{
    for (int l = 0; l < count && !tcg_has_entries(K); l++) {
        const tcg_pass *P = passes[l];
        if (P->kind == TCG_WHOLE_PASS) {
            tcg_residual(K, team, P->f, P->x, P->r, P->raw, scratch);
        }
    }
    batch B = {K, passes, .count = count};
    int parts = tcg_parts_for(team->parts, (double)tcg_csr_bytes(&K->entries));
    tcg_team_run(team, parts, pass_part, &B);
    for (int l = 0; l < count; l++) {
        finish(&B, l, parts, scratch);
    }
}
