/* The pool: threads that help one caller at a time, and only while cores are idle.
 *
 * A caller owns the pool from winning `taken` until `unfinished` has fallen to zero. It writes the
 * task and then releases `unclaimed`. Anyone who then takes a part from `unclaimed` may read the
 * task, which cannot change until that part is finished. The caller claims parts like a helper, so
 * it never waits for one that is asleep or has lost its core, except to finish a part in hand.
 */
#include "base/team.h"

#include "base/clock.h"
#include "base/error.h"
#include "base/memory.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>

static const double SMALLEST_PART = 256e3; /* bytes; below this, handing over costs too much */
static const double SPIN_SECONDS = 1e-3;   /* spans the serial stretches inside a step */

struct tricg_pool {
    int cores, helpers;
    pthread_t thread[TCG_MAX_PARTS];
    pthread_mutex_t lock;
    pthread_cond_t wake;
    atomic_int callers, awake;
    atomic_bool taken, closing;

    tcg_task task;
    void *context;
    int parts;
    atomic_int unclaimed, unfinished;
};

int tcg_parts_for(int most, double bytes)
{
    double worth = bytes / SMALLEST_PART;
    return worth < 2 ? 1 : worth < most ? (int)worth : most;
}

static bool run_one_part(tricg_pool *pool)
{
    int left = atomic_load(&pool->unclaimed);
    while (left > 0) {
        if (atomic_compare_exchange_weak(&pool->unclaimed, &left, left - 1)) {
            pool->task(pool->context, pool->parts - left, pool->parts);
            atomic_fetch_sub(&pool->unfinished, 1);
            return true;
        }
    }
    return false;
}

static int idle_cores(tricg_pool *pool)
{
    return pool->cores - atomic_load(&pool->callers);
}

/* Yields now and then, in case the thread that we wait for needs this very core. */
static void relax(unsigned *spins)
{
    if (++*spins % 64 == 0) {
        sched_yield();
    }
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
}

static void help_while_needed(tricg_pool *pool)
{
    unsigned spins = 0;
    double last_work = tcg_now();
    while (atomic_load(&pool->awake) <= idle_cores(pool) && atomic_load(&pool->callers) > 0) {
        if (run_one_part(pool)) {
            last_work = tcg_now();
        } else if (tcg_now() - last_work > SPIN_SECONDS) {
            return;
        } else {
            relax(&spins);
        }
    }
}

static void *helper(void *argument)
{
    tricg_pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    while (!atomic_load(&pool->closing)) {
        /* A missed or spurious wake-up costs only a little speed: the next operation signals. */
        pthread_cond_wait(&pool->wake, &pool->lock); /* NOLINT(*-spuriously-wake-up*, cert-con*) */
        pthread_mutex_unlock(&pool->lock);
        atomic_fetch_add(&pool->awake, 1);
        help_while_needed(pool);
        atomic_fetch_sub(&pool->awake, 1);
        pthread_mutex_lock(&pool->lock);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

void tcg_team_run(const tcg_team *team, int parts, tcg_task task, void *context)
{
    tricg_pool *pool = team->pool;
    if (parts == 1 || !pool || idle_cores(pool) < 1 || atomic_exchange(&pool->taken, true)) {
        for (int part = 0; part < parts; part++) {
            task(context, part, parts);
        }
        return;
    }
    pool->task = task;
    pool->context = context;
    pool->parts = parts;
    atomic_store(&pool->unfinished, parts);
    atomic_store(&pool->unclaimed, parts);
    for (int awake = atomic_load(&pool->awake); awake < parts - 1 && awake < idle_cores(pool);
         awake++) {
        pthread_cond_signal(&pool->wake);
    }
    for (unsigned spins = 0; atomic_load(&pool->unfinished) > 0;) {
        if (!run_one_part(pool)) {
            relax(&spins);
        }
    }
    atomic_store(&pool->taken, false);
}

void tcg_pool_enter(tricg_pool *pool)
{
    if (pool) {
        atomic_fetch_add(&pool->callers, 1);
    }
}

void tcg_pool_leave(tricg_pool *pool)
{
    if (pool) {
        atomic_fetch_sub(&pool->callers, 1);
    }
}

tricg_code tricg_pool_create(tricg_pool **pool, int cores, tricg_error *error)
{
    *pool = NULL;
    if (cores < 1) {
        return tcg_fail(error, TRICG_INVALID, "a pool needs at least one core, not %d", cores);
    }
    tricg_pool *made = tcg_alloc_zero(1, sizeof *made);
    if (!made) {
        return tcg_no_memory(error, "the pool");
    }
    made->cores = cores;
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->wake, NULL);
    for (; made->helpers < cores - 1 && made->helpers < TCG_MAX_PARTS - 1; made->helpers++) {
        if (pthread_create(&made->thread[made->helpers], NULL, helper, made) != 0) {
            tricg_pool_free(made);
            return tcg_no_memory(error, "the pool's threads");
        }
    }
    *pool = made;
    return TRICG_OK;
}

void tricg_pool_free(tricg_pool *pool)
{
    if (!pool) {
        return;
    }
    pthread_mutex_lock(&pool->lock);
    atomic_store(&pool->closing, true);
    pthread_cond_broadcast(&pool->wake);
    pthread_mutex_unlock(&pool->lock);
    for (int i = 0; i < pool->helpers; i++) {
        pthread_join(pool->thread[i], NULL);
    }
    pthread_cond_destroy(&pool->wake);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
