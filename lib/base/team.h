/* Splitting one operation into parts that idle cores may take.
 *
 * The number of parts belongs to the system, never to the load on the machine, and partial results
 * are combined in order. So an answer is the same to the last bit whoever computed the parts.
 */
#ifndef TCG_TEAM_H
#define TCG_TEAM_H

#include "tricg.h"

enum { TCG_MAX_PARTS = 8 };

typedef struct tcg_team {
    tricg_pool *pool; /* NULL: the caller runs every part */
    int parts;        /* the most that an operation is split into */
} tcg_team;

typedef void (*tcg_task)(void *context, int part, int parts);

/* How many parts an operation that reads this much is worth. */
int tcg_parts_for(int most, double bytes);

/* Runs task(context, part, parts) for every part, and returns when all are done. */
void tcg_team_run(const tcg_team *team, int parts, tcg_task task, void *context);

/* Where a part of n items starts: at a multiple of eight, so that parts share no cache line. */
static inline int tcg_part_start(int n, int part, int parts)
{
    return part == parts ? n : (int)((int64_t)n * part / parts) / 8 * 8;
}

/* Brackets a call that keeps a core busy. The pool may be NULL. */
void tcg_pool_enter(tricg_pool *pool);
void tcg_pool_leave(tricg_pool *pool);

#endif
