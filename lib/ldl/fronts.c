#include "ldl/fronts.h"

#include "base/error.h"
#include "base/memory.h"
#include "ldl/plan.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static const double WORK_BETWEEN_QUESTIONS = 1e7; /* multiplications */

/* Multiplications for each supernode of K, beside which a look at all of those costs nothing. */
static const double LARGE_FRONT = 1e4;

/* What one branch, or the trunk, works in. */
typedef struct work_area {
    char *stacks[2];
    void *columns, *scratch;
    int32_t *position; /* of each row of K in the present front */
    int32_t *mapped;   /* likewise, of each row of a child's update */
} work_area;

typedef struct factoring {
    const tcg_ldl_kernels *kernels;
    const tcg_supernodes *S;
    tcg_team team;
    const tcg_scaled *X;
    const tcg_columns *L;
    const tricg_system_options *options;
    pthread_t caller;
    tcg_plan plan;
    work_area areas[TCG_OWNERS];
    _Atomic tricg_code outcome;
    _Atomic int64_t raised;
} factoring;

static void lay_out(factoring *F, tcg_arena *arena)
{
    const tcg_plan *P = &F->plan;
    size_t size = F->kernels->size;
    for (int owner = 0; owner < TCG_OWNERS; owner++) {
        work_area *B = &F->areas[owner];
        size_t parts = P->height[owner] == 0 ? 0 : owner == TCG_TRUNK ? F->team.parts : 1;
        size_t square = (size_t)P->height[owner] * tcg_padded(P->height[owner]);
        B->stacks[0] = tcg_take(arena, P->stacks[owner][0], size);
        B->stacks[1] = tcg_take(arena, P->stacks[owner][1], size);
        B->columns = tcg_take(arena, P->columns[owner], size);
        B->scratch = tcg_take(
            arena, parts == 1 && square < TCG_DENSE_SCRATCH ? square : parts * TCG_DENSE_SCRATCH,
            size);
        B->position = tcg_take(arena, parts ? F->S->n : 0, sizeof *B->position);
        B->mapped = tcg_take(arena, P->height[owner], sizeof *B->mapped);
    }
}

static void *update_of(const factoring *F, int s)
{
    return F->areas[F->S->owner[s]].stacks[F->plan.stack[s]] + F->plan.offset[s] * F->kernels->size;
}

static void add_children(const factoring *F, const tcg_team *team, const tcg_front *front,
                         bool to_update)
{
    const tcg_supernodes *S = F->S;
    int32_t *mapped = F->areas[S->owner[front->supernode]].mapped;
    for (int s = F->plan.first_child[front->supernode]; s >= 0; s = F->plan.sibling[s]) {
        const int32_t *rows = S->row + S->start[s] + tcg_width(S, s);
        tcg_child child = {update_of(F, s), mapped, tcg_height(S, s) - tcg_width(S, s)};
        for (int i = 0; i < child.rows; i++) {
            mapped[i] = front->position[F->X->order[rows[i]]];
        }
        F->kernels->add_child(team, front, &child, to_update);
    }
}

/* L grows to the end, so the peak is lower if the stacks shrink as they are done with. */
static void trim_stacks(const factoring *F, int s)
{
    int owner = F->S->owner[s];
    int64_t needed[2];
    tcg_plan_remainder(&F->plan, F->S, s, needed);
    for (int k = 0; k < 2; k++) {
        tcg_release_pages(F->areas[owner].stacks[k] + needed[k] * F->kernels->size,
                          (F->plan.stacks[owner][k] - needed[k]) * F->kernels->size);
    }
}

static tricg_code eliminate(factoring *F, const tcg_team *team, int s)
{
    const tcg_supernodes *S = F->S;
    const work_area *B = &F->areas[S->owner[s]];
    const int32_t *rows = S->row + S->start[s];
    tcg_front front = {s,          tcg_width(S, s), tcg_height(S, s), B->columns, update_of(F, s),
                       B->scratch, B->position};
    for (int i = 0; i < front.height; i++) {
        B->position[F->X->order[rows[i]]] = i;
    }
    F->kernels->assemble(&front, F->X, S);
    add_children(F, team, &front, false);
    int raised = F->kernels->eliminate(team, &front, F->L);
    if (raised < 0) {
        return TRICG_NOT_FINITE;
    }
    if (raised > 0) {
        F->raised += raised;
    }
    add_children(F, team, &front, true);
    for (int i = 0; i < front.height; i++) {
        B->position[F->X->order[rows[i]]] = -1;
    }
    if ((double)front.height * front.height * front.width > LARGE_FRONT * S->count) {
        trim_stacks(F, s);
    }
    return TRICG_OK;
}

static void eliminate_all(factoring *F, const tcg_team *team, int owner)
{
    const tcg_supernodes *S = F->S;
    bool asks = F->options->proceed && pthread_equal(pthread_self(), F->caller);
    double work = 0;
    if (F->plan.height[owner] > 0) {
        memset(F->areas[owner].position, -1, S->n * sizeof(int32_t));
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

double tcg_fronts_bytes(const tcg_ldl_kernels *kernels, const tcg_supernodes *S, int parts)
{
    factoring F = {kernels, S, .team.parts = parts};
    tcg_arena arena = {0};
    if (!tcg_plan_create(&F.plan, S)) {
        return -1;
    }
    lay_out(&F, &arena);
    free(F.plan.block);
    return (double)arena.used + (double)S->bytes;
}

tricg_code tcg_fronts_factor(const tcg_ldl_kernels *kernels, const tcg_scaled *X, int parts,
                             const tricg_system_options *options, const tcg_columns *L,
                             int64_t *raised, tricg_error *error)
{
    factoring F = {kernels, L->S, {options->pool, parts}, X, L, options, .caller = pthread_self()};
    tcg_arena arena = {0};
    bool ok = tcg_plan_create(&F.plan, F.S);
    lay_out(&F, &arena);
    ok = ok && tcg_arena_allocate(&arena);
    if (ok) {
        lay_out(&F, &arena);
        tcg_pool_enter(options->pool);
        tcg_team_run(&F.team, F.S->branches, eliminate_branch, &F);
        eliminate_all(&F, &F.team, TCG_TRUNK);
        tcg_pool_leave(options->pool);
    }
    free(arena.base);
    free(F.plan.block);
    *raised = F.raised;
    tricg_code code = F.outcome;
    return !ok                     ? tcg_no_memory(error, "the factor of K")
           : code == TRICG_STOPPED ? tcg_fail(error, code, "the factorisation of K was stopped")
           : code != TRICG_OK      ? tcg_fail(error, code, "the factorisation of K overflows")
                                   : TRICG_OK;
}
