#include "ldl/fronts.h"

#include "base/error.h"
#include "base/memory.h"
#include "factor/packer.h"
#include "ldl/plan.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static const double WORK_BETWEEN_QUESTIONS = 1e7; /* multiplications */

/* What one branch, or the trunk, works in. */
typedef struct work_area {
    double *stacks[2], *columns, *scratch;
    int32_t *position; /* of each row of K in the present front */
    int32_t *mapped;   /* likewise, of each row of a child's update */
} work_area;

typedef struct factoring {
    const tcg_supernodes *S;
    const tcg_csr *K;
    const int32_t *order;
    int32_t *place; /* its inverse */
    tcg_pivots pivots;
    tcg_plan plan;
    tcg_packer packer;
    work_area areas[TCG_OWNERS];
    tcg_team team;
    const tricg_system_options *options;
    pthread_t caller;
    _Atomic tricg_code outcome;
} factoring;

static void lay_out(factoring *F, tcg_arena *arena)
{
    const tcg_plan *P = &F->plan;
    F->place = tcg_take(arena, F->S->n, sizeof *F->place);
    for (int owner = 0; owner < TCG_OWNERS; owner++) {
        work_area *B = &F->areas[owner];
        size_t parts = P->height[owner] == 0 ? 0 : owner == TCG_TRUNK ? F->team.parts : 1;
        size_t square = (size_t)P->height[owner] * P->height[owner];
        B->stacks[0] = tcg_take_doubles(arena, P->stacks[owner][0]);
        B->stacks[1] = tcg_take_doubles(arena, P->stacks[owner][1]);
        B->columns = tcg_take_doubles(arena, P->columns[owner]);
        B->scratch = tcg_take_doubles(
            arena, parts == 1 && square < TCG_DENSE_SCRATCH ? square : parts * TCG_DENSE_SCRATCH);
        B->position = tcg_take(arena, parts ? F->S->n : 0, sizeof *B->position);
        B->mapped = tcg_take(arena, P->height[owner], sizeof *B->mapped);
    }
}

static double *update_of(const factoring *F, int s)
{
    return F->areas[F->S->owner[s]].stacks[F->plan.stack[s]] + F->plan.offset[s];
}

static bool has_entry(const tcg_csr *K, int i, int j)
{
    int64_t e = K->start[i];
    while (e < K->start[i + 1] && K->col[e] != j) {
        e++;
    }
    return e < K->start[i + 1];
}

/* False if K has an entry that the analysis does not. That saw one triangle, and an assembly may
 * leave rounding on one side of the diagonal and zero on the other: such an entry counts as zero.
 */
static bool begin_front(const factoring *F, const work_area *B, int s)
{
    const tcg_supernodes *S = F->S;
    const int32_t *rows = S->row + S->start[s];
    int height = tcg_height(S, s);
    for (int i = 0; i < height; i++) {
        B->position[rows[i]] = i;
    }
    memset(B->columns, 0, (size_t)height * tcg_width(S, s) * sizeof *B->columns);
    double *column = B->columns;
    for (int j = S->first[s]; j < S->first[s + 1]; j++, column += height) {
        for (int64_t e = F->K->start[F->order[j]]; e < F->K->start[F->order[j] + 1]; e++) {
            int i = F->place[F->K->col[e]];
            if (i < j) {
                continue;
            }
            if (B->position[i] < height && rows[B->position[i]] == i) {
                column[B->position[i]] = F->K->value[e];
            } else if (has_entry(F->K, F->K->col[e], F->order[j])) {
                return false;
            }
        }
    }
    return true;
}

/* Some columns of a child's update, on their way to a block whose first row and column is `origin`.
 */
typedef struct addition {
    const double *update;
    const int32_t *mapped;
    int rows, first, last;
    double *block;
    int origin, stride;
} addition;

static void add_part(void *context, int part, int parts)
{
    const addition A = *(const addition *)context;
    for (int j = A.first + part; j < A.last; j += parts) {
        const double *restrict from = A.update + (ptrdiff_t)j * A.rows;
        double *restrict to = A.block + (ptrdiff_t)(A.mapped[j] - A.origin) * A.stride;
        for (int i = j; i < A.rows; i++) {
            to[A.mapped[i] - A.origin] += from[i];
        }
    }
}

/* To the front's own columns, or else to its update. */
static void add_children(const factoring *F, const tcg_team *team, const work_area *B, int s,
                         bool own)
{
    const tcg_supernodes *S = F->S;
    int width = tcg_width(S, s);
    for (int child = F->plan.first_child[s]; child >= 0; child = F->plan.sibling[child]) {
        const int32_t *rows = S->row + S->start[child] + tcg_width(S, child);
        int count = tcg_height(S, child) - tcg_width(S, child);
        int among_own = 0;
        for (int i = 0; i < count; i++) {
            B->mapped[i] = B->position[rows[i]];
            among_own += B->mapped[i] < width;
        }
        addition A = {update_of(F, child), B->mapped,  count, 0,
                      among_own,           B->columns, 0,     tcg_height(S, s)};
        if (!own) {
            A = (addition){A.update, B->mapped,       count, among_own,
                           count,    update_of(F, s), width, A.stride - width};
        }
        tcg_team_run(team, tcg_parts_for(team->parts, 8.0 * count * (A.last - A.first)), add_part,
                     &A);
    }
}

static tricg_code eliminate(factoring *F, const tcg_team *team, int s)
{
    const work_area *B = &F->areas[F->S->owner[s]];
    int height = tcg_height(F->S, s);
    int width = tcg_width(F->S, s);
    tcg_columns L = {B->columns,
                     height,
                     width,
                     height,
                     F->pivots.sign + F->S->first[s],
                     F->pivots.raised + F->S->first[s]};
    tcg_columns below = {L.value + width, height - width, width, height, L.sign, L.raised};
    if (!begin_front(F, B, s)) {
        return TRICG_INTERNAL;
    }
    add_children(F, team, B, s, true);
    if (!tcg_dense_factor(team, &L, B->scratch)) {
        return TRICG_NOT_FINITE;
    }
    tcg_dense_update(team, &below, below.rows, 0, update_of(F, s), below.rows, B->scratch);
    add_children(F, team, B, s, false);
    tcg_packer_append(&F->packer, s, B->columns);
    return TRICG_OK;
}

static void eliminate_all(factoring *F, const tcg_team *team, int owner)
{
    const tcg_supernodes *S = F->S;
    bool asks = F->options->proceed && pthread_equal(pthread_self(), F->caller);
    double work = 0;
    if (F->plan.height[owner] > 0) {
        memset(F->areas[owner].position, 0, S->n * sizeof(int32_t));
    }
    for (int s = 0; s < S->count && atomic_load(&F->outcome) == TRICG_OK; s++) {
        if (S->owner[s] != owner) {
            continue;
        }
        work += (16.0 + tcg_width(S, s)) * tcg_height(S, s) * tcg_height(S, s);
        bool due = asks && work > WORK_BETWEEN_QUESTIONS;
        work = due ? 0 : work;
        tricg_code code = due && !F->options->proceed(F->options->context) ? TRICG_STOPPED
                                                                           : eliminate(F, team, s);
        if (code != TRICG_OK) {
            atomic_store(&F->outcome, code);
        }
    }
}

static void eliminate_branch(void *context, int part, int parts)
{
    (void)parts;
    eliminate_all(context, &(tcg_team){.parts = 1}, part);
}

static tricg_code run(factoring *F)
{
    for (int k = 0; k < F->S->n; k++) {
        F->place[F->order[k]] = k;
    }
    tcg_team_run(&F->team, F->S->branches, eliminate_branch, F);
    eliminate_all(F, &F->team, TCG_TRUNK);
    return atomic_load(&F->outcome);
}

double tcg_fronts_bytes(const tcg_supernodes *S, int parts)
{
    factoring F = {S, .team.parts = parts};
    tcg_arena arena = {0};
    if (!tcg_plan_create(&F.plan, S)) {
        return -1;
    }
    lay_out(&F, &arena);
    free(F.plan.block);
    return (double)arena.used + 2 * (double)S->bytes;
}

tricg_code tcg_fronts_factor(const tcg_supernodes *S, const tcg_csr *K, int parts,
                             const tricg_system_options *options, const int32_t *order,
                             tcg_panels *L, tcg_pivots pivots, tricg_error *error)
{
    factoring F = {S, K, order, .team = {options->pool, parts}, options, pthread_self()};
    F.pivots = pivots;
    tcg_arena arena = {0};
    bool ok = tcg_packer_begin(&F.packer, L, S) && tcg_plan_create(&F.plan, S);
    lay_out(&F, &arena);
    tricg_code code = TRICG_NO_MEMORY;
    if (ok && tcg_arena_allocate(&arena)) {
        lay_out(&F, &arena);
        tcg_pool_enter(options->pool);
        code = run(&F);
        tcg_pool_leave(options->pool);
    }
    free(arena.base);
    free(F.plan.block);
    switch (tcg_packer_end(&F.packer, code == TRICG_OK) || code ? code : TRICG_NO_MEMORY) {
    case TRICG_OK:
        return TRICG_OK;
    case TRICG_NO_MEMORY:
        return tcg_no_memory(error, "the factor of K");
    case TRICG_STOPPED:
        return tcg_fail(error, code, "the factorisation of K was stopped");
    case TRICG_NOT_FINITE:
        return tcg_fail(error, code, "the factorisation of K overflows");
    default:
        return tcg_fail(error, code, "K does not have the pattern that was analysed");
    }
}
