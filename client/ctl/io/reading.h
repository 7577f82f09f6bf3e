/* What is known of a file beyond its bytes, and the doubts that remain once it is read. */
#ifndef CTL_READING_H
#define CTL_READING_H

#include "matrix.h"

typedef enum content { CONTENT_MATRIX, CONTENT_SYMMETRIC, CONTENT_VECTORS } content;

/* What the user's flags say of a file. */
enum {
    SAID_DENSE = 1,
    SAID_HEADER = 2,
    SAID_INDEX = 4,
    SAID_TRIPLETS = 8,
    SAID_WRAPPED = 16,
    SAID_ONE_TRIANGLE = 32,
};

enum { MOST_WARNINGS = 4 };

typedef struct reading {
    content wanted;
    const char *role; /* the file's flag without its dashes, as in --dense=b */
    unsigned said;

    int warnings;
    char warning[MOST_WARNINGS][320];

    /* What only the length of the vectors can settle: */
    bool may_have_header;  /* the first row numbers the columns, or counts the rows */
    bool may_be_wrapped;   /* the rows could be pieces of one vector */
    bool shape_is_guessed; /* from the largest indices of triplets */
    failure uneven;        /* unless empty, the lines were taken for such pieces, for this reason */
} reading;

void reading_warn(reading *how, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The warnings for a first line of numbers that is kept, and for one that is skipped. */
void reading_doubt_header(reading *how);
void reading_guess_header(reading *how);

/* Gives the vectors `length` rows, if some reading of their file has that many. */
void reading_fit(reading *how, matrix *vectors, int64_t length);

#endif
