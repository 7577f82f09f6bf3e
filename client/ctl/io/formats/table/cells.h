/* A plain file cut into rows and fields, without its titles, comments, blanks and quotes. */
#ifndef CTL_CELLS_H
#define CTL_CELLS_H

#include "io/lines.h"
#include "io/reading.h"

typedef struct table_row {
    const text_line *line;
    size_t first, count;  /* of its fields; the last is not empty */
    size_t leading_empty; /* fields */
    bool quoted;          /* its first field was */
    bool all_quoted;      /* and its last */
    bool open;            /* it ends with a separator */
} table_row;

typedef struct cells {
    source *input;
    lines text;
    char **field;
    size_t fields, capacity;
    table_row *storage;

    const table_row *header; /* the row before the first, or NULL */
    const table_row *row;
    size_t rows;        /* at least one */
    size_t labels;      /* the leading columns that hold no values */
    long long last_gap; /* the line of an empty row at the end, or zero */
    bool delimited;     /* by more than blanks, so a field can be empty */
    bool tabbed;        /* tabs set the fields apart */
    bool is_namelist;   /* Fortran's, whose lines mean nothing */
    bool point, comma;  /* has been seen in a number */
} cells;

/* Free them whether or not this succeeds. May warn. */
bool cells_read(source *input, reading *how, cells *table);
void cells_free(cells *table);

/* Empty beyond the row's end. */
char *cell_text(const cells *table, const table_row *row, size_t column);

/* NaN if the cell is no number. */
double cell_number(const cells *table, const table_row *row, size_t column);

/* Reads one field, or says what is wrong with it. */
bool cells_scan(cells *table, char *field, double *value);

/* Makes the first row the header. There must be another. */
void cells_raise_header(cells *table);

#endif
