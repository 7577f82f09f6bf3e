/* A table whose rows are entries: row index, column index, value. */
#ifndef CTL_TRIPLETS_H
#define CTL_TRIPLETS_H

#include "cells.h"

/* Whether every row could be one, but for a first line with the sizes. */
bool triplets_possible(const cells *table);

/* Whether the table starts with one, whatever follows. */
bool triplets_begin(const cells *table);

/* Whether the file itself says so, by its header or by a line with two sizes. */
bool triplets_shown(const cells *table);

bool triplets_read(cells *table, reading *how, matrix *result);

#endif
