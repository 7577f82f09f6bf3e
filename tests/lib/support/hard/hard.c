#include "hard.h"

#include "families.h"
#include "support/models.h"

#include <string.h>

typedef enum order_kind { BY_POSITION, BY_FIELD, EXCHANGED, SHUFFLED } order_kind;
typedef enum load_kind { PHYSICAL, NOISE, MANUFACTURED, NEARBY } load_kind;

/* From a draft's unknown i to the caller's. */
typedef struct form {
    int place[DRAFT_MOST];
    double unit[2], sign[2]; /* by field; the sign is of the equations */
} form;

typedef struct keyed {
    double key;
    int index;
} keyed;

static int by_key(const void *first, const void *second)
{
    const keyed *a = first;
    const keyed *b = second;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->index - b->index;
}

static void find_places(draft *D, order_kind kind, int *place)
{
    keyed *keys = zeros(D->K.rows, sizeof *keys);
    for (int i = 0; i < D->K.rows; i++) {
        const unknown *u = &D->unknowns[i];
        double choices[] = {u->position, u->field, -u->field, random_uniform(&D->seed)};
        keys[i] = (keyed){choices[kind], i};
    }
    qsort(keys, D->K.rows, sizeof *keys, by_key);
    for (int i = 0; i < D->K.rows; i++) {
        place[keys[i].index] = i;
    }
    free(keys);
}

/* In the order in which they were added, so that a symmetric K stays so. */
static void sum_duplicates(matrix *K)
{
    keyed *keys = zeros(K->count, sizeof *keys);
    for (int e = 0; e < K->count; e++) {
        keys[e] = (keyed){(double)K->row[e] * K->cols + K->col[e], e};
    }
    qsort(keys, K->count, sizeof *keys, by_key);
    matrix summed = {.rows = K->rows, .cols = K->cols};
    for (int k = 0; k < K->count; k++) {
        int e = keys[k].index;
        if (k > 0 && keys[k].key == keys[k - 1].key) {
            summed.value[summed.count - 1] += K->value[e];
        } else {
            matrix_add(&summed, K->row[e], K->col[e], K->value[e]);
        }
    }
    free(keys);
    matrix_free(K);
    *K = summed;
}

static void impose_rows(draft *D)
{
    for (int e = 0; e < D->K.count; e++) {
        unknown *row = &D->unknowns[D->K.row[e]];
        const unknown *col = &D->unknowns[D->K.col[e]];
        if (row->prescribed) {
            D->K.value[e] = row == col;
            row->load = row->value;
        } else if (col->prescribed && D->dirichlet == BY_ELIMINATION) {
            row->load -= D->K.value[e] * col->value;
            D->K.value[e] = 0;
        }
    }
}

static void draw_form(draft *D, form *F)
{
    static const char *const ORDERS[] = {"interleaved", "by field", "exchanged", "shuffled"};
    order_kind kind = draw_between(D, BY_POSITION, SHUFFLED);
    find_places(D, kind, F->place);
    bool in_units = !draw_one_in(D, 3);
    for (int field = 0; field < 2; field++) {
        F->unit[field] = in_units ? draw_power_of_ten(D, -9, 9) : 1;
    }
    F->sign[0] = draw_one_in(D, 6) ? -1 : 1;
    F->sign[1] = draw_one_in(D, 6) ? -F->sign[0] : F->sign[0];
    draft_note(D, ", %s, units %.0e and %.0e, signs %+.0f and %+.0f", ORDERS[kind], F->unit[0],
               F->unit[1], F->sign[0], F->sign[1]);
}

static double row_factor(const form *F, const unknown *u)
{
    return F->sign[u->field] * F->unit[u->field] * u->equation_scale;
}

static void hand_over(draft *D, const form *F, hard_system *H)
{
    int *band_place = zeros(H->order, sizeof *band_place);
    find_places(D, BY_POSITION, band_place);
    H->field = zeros(H->order, sizeof *H->field);
    H->band_place = zeros(H->order, sizeof *H->band_place);
    for (int i = 0; i < H->order; i++) {
        H->field[F->place[i]] = D->unknowns[i].field;
        H->band_place[F->place[i]] = band_place[i];
        H->counts[D->unknowns[i].field]++;
    }
    free(band_place);
    H->K = (matrix){.rows = H->order, .cols = H->order};
    for (int e = 0; e < D->K.count; e++) {
        int i = D->K.row[e];
        int j = D->K.col[e];
        double factor = row_factor(F, &D->unknowns[i]) * F->unit[D->unknowns[j].field];
        if (D->K.value[e] != 0) {
            matrix_add(&H->K, F->place[i], F->place[j], factor * D->K.value[e]);
        }
    }
}

/* A nearby load is the one before, changed as by a short time step. */
static void draw_load(draft *D, const form *F, hard_system *H, int column)
{
    static const char *const NAMES[] = {"physical", "random", "manufactured", "nearby"};
    load_kind kind = draw_between(D, PHYSICAL, column > 0 ? NEARBY : MANUFACTURED);
    double change = draw_power_of_ten(D, -8, -2);
    double *f = H->f[column] = doubles(H->order);
    double *noise = doubles(H->order);
    H->load_names[column] = NAMES[kind];
    random_normals(&D->seed, H->order, noise);
    for (int i = 0; i < H->order && kind != MANUFACTURED; i++) {
        const unknown *u = &D->unknowns[i];
        int at = F->place[i];
        f[at] = kind == NEARBY ? H->f[column - 1][at] * (1 + change * noise[i])
                               : row_factor(F, u) * (kind == PHYSICAL ? u->load : noise[i]);
    }
    for (int e = 0; e < H->K.count && kind == MANUFACTURED; e++) {
        int j = H->K.col[e];
        f[H->K.row[e]] += H->K.value[e] * noise[j] / F->unit[H->field[j]];
    }
    free(noise);
}

hard_system hard_draw(int seed)
{
    static const struct {
        const char *name;
        void (*draw)(draft *);
    } FAMILIES[] = {{"weakly held", draw_weakly_held}, {"beam", draw_beam},
                    {"constrained", draw_constrained}, {"indefinite", draw_indefinite},
                    {"unsymmetric", draw_unsymmetric}, {"interior point", draw_interior_point}};
    static const char *const CONDITIONS[] = {"elimination", "rows", "penalty", "multipliers"};
    int family = seed % COUNT(FAMILIES);
    draft *D = zeros(1, sizeof *D);
    D->seed = 1000 * (uint64_t)seed;
    D->large = draw_one_in(D, 33);
    D->uniform = draw_one_in(D, 2);
    D->dirichlet = draw_between(D, 0, DIRICHLETS - 1);
    D->penalty = draw_power_of_ten(D, 8, 30);
    draft_note(D, D->uniform ? "uniform" : "varying");
    FAMILIES[family].draw(D);
    draft_note(D, ", any conditions by %s", CONDITIONS[D->dirichlet]);
    if (D->dirichlet == BY_PENALTY) {
        draft_note(D, " of %.0e", D->penalty);
    }
    sum_duplicates(&D->K);
    impose_rows(D);

    form F = {0};
    draw_form(D, &F);
    hard_system H = {FAMILIES[family].name, .order = D->K.rows};
    hand_over(D, &F, &H);
    H.unsymmetric = FAMILIES[family].draw == draw_unsymmetric;
    H.symmetric = !H.unsymmetric && D->dirichlet != BY_ROWS && F.sign[0] == F.sign[1];
    for (int column = 0; column < HARD_LOADS; column++) {
        draw_load(D, &F, &H, column);
    }
    memcpy(H.text, D->text, sizeof H.text);
    matrix_free(&D->K);
    free(D);
    return H;
}

void hard_free(hard_system *H)
{
    matrix_free(&H->K);
    free(H->field);
    free(H->band_place);
    for (int column = 0; column < HARD_LOADS; column++) {
        free(H->f[column]);
    }
}
