/* Which cells of a table are no values: an index or row names, and a header made of numbers. */
#ifndef CTL_LABELS_H
#define CTL_LABELS_H

#include "cells.h"

/* Sets aside the labels that the file shows or the user's flags name. */
void labels_find(cells *table, const reading *how);

/* Whether what remains starts with a column that could be an index, or a row that could be a
 * header. */
bool labels_suspect_index(const cells *table, const reading *how);
bool labels_suspect_header(const cells *table, const reading *how);

#endif
