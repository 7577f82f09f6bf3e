/* What the readers share: storing entries with their checks, and some refusals. */
#ifndef CTL_ENTRIES_H
#define CTL_ENTRIES_H

#include "io/matrix.h"

bool matrix_set_shape(source *input, matrix *result, double rows, double cols);

/* Adds columns, which must be as long as any that are there. */
bool matrix_widen(source *input, matrix *result, int64_t rows, int64_t cols);

/* Checks the indices, which count from 0, and the value. */
bool matrix_store(source *input, matrix *result, double row, double col, double value);

bool refuse_complex(source *input);

/* A list of names for a message, which ends in "..." when it is full. */
typedef struct name_list {
    char text[300];
    int count;
} name_list;

void name_list_add(name_list *list, const char *name, size_t length);

/* For a file, or a struct, that has these and not the one that is asked for. */
bool refuse_unnamed(source *input, const name_list *matrices);
bool refuse_unnamed_field(source *input, const name_list *fields);

#endif
