/* Which cells of a table are no values: an index or row names, and a header made of numbers. */
#ifndef CTL_LABELS_H
#define CTL_LABELS_H

#include "cells.h"

/* Sets aside the labels that the file shows or the user's flags name. Where that rests on a guess,
 * it warns. */
void labels_find(cells *table, reading *how);

bool labels_include_index(const cells *table);

/* Whether the header has too few names for the columns that remain. */
bool header_is_short(const cells *table);

#endif
