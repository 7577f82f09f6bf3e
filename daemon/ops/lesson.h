/* A worker's part in learning, between cache_lend and cache_take_back. */
#ifndef DAEMON_LESSON_H
#define DAEMON_LESSON_H

#include "ops/ops.h"

/* Makes the learner if there is none yet. False if it cannot be had. */
bool lesson_begin(lesson *L, const work *running, const tricg_system *system);

/* Takes a snapshot from the learner, and saves it. */
void lesson_conclude(lesson *L, const work *running, const cache *C);

/* Saves the best snapshot that there is. */
void lesson_save(lesson *L, const work *running, const cache *C);

#endif
