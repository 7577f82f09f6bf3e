/* What a table's cells look like, by column and by row. */
#ifndef CTL_COLUMNS_H
#define CTL_COLUMNS_H

#include "cells.h"

/* What holds for every cell of a column, or for each and the one above it. */
typedef struct column_kind {
    bool empty, names, numbers;
    bool quoted;   /* unlike the values beside it */
    bool whole;    /* in value */
    bool integers; /* in spelling too */
    bool increasing, changing, evenly_spaced;
    bool balanced; /* its mean is midway between its ends */
    double span;   /* from the least to the largest */
} column_kind;

column_kind column_survey(const cells *table, size_t from_row, size_t column);

/* Whether values seldom look like it, and an index often does. */
bool column_resembles_index(const cells *table, size_t column);

/* Whether the row reads 0, 1, 2 ... from that column on, as pandas names columns by default. */
bool row_is_numbering(const cells *table, const table_row *row, size_t from_column);

/* Whether the first row gives the count of the others, and perhaps then their width. */
bool first_row_gives_sizes(const cells *table);

/* How many values from that row and column on have a point or an exponent, and how many do not. */
typedef struct spellings {
    size_t fractions, integers;
} spellings;

spellings count_spellings(const cells *table, size_t from_row, size_t from_column);

#endif
