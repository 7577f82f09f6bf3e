/* For the readers of binary formats, which have no line to blame, and a refusal that all share. */
#ifndef CTL_BINARY_H
#define CTL_BINARY_H

#include "matrix.h"

bool matrix_set_shape(source *input, matrix *result, double rows, double cols);

/* Checks the indices, which count from 0, and the value. */
bool matrix_store(source *input, matrix *result, double row, double col, double value);

bool refuse_complex(source *input);

/* A list of names for a message, which ends in "..." when it is full. */
typedef struct name_list {
    char text[300];
    int count;
} name_list;

void name_list_add(name_list *list, const char *name, size_t length);

#endif
