/* A hard system as files, for other solvers and for tricgctl. */
#ifndef TEST_HARD_DUMP_H
#define TEST_HARD_DUMP_H

#include "exact.h"

/* K.mtx, rhs.mtx, solution.mtx and field.mtx, in a new folder within `parent` that is named after
 * the seed. */
void hard_dump(const hard_system *H, const exact solutions[HARD_LOADS], const char *parent,
               int seed);

#endif
