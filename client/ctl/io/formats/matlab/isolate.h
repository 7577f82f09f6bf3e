/* One matrix of a MAT-file of level 4 or 5, cut out of the rest and checked, for matio to decode.
 * Given the whole file, matio would parse every variable, and believe every size that one claims.
 */
#ifndef CTL_ISOLATE_H
#define CTL_ISOLATE_H

#include "io/reading.h"

#include <stdio.h>

typedef struct mat_request {
    source *input;
    reading *how;
    const unsigned char *bytes;
    size_t length;
    const char *name; /* of the variable, or NULL for the only matrix */
    char *fields;     /* "field.field" to follow in it, or NULL; is used up */
} mat_request;

bool level4_recognise(const void *bytes, size_t length);
bool level5_recognise(const void *bytes, size_t length);

/* These write a file of that matrix alone. Level 4 keeps a sparse one as a full list of triplets,
 * which matio takes for sorted though it need not be: so it is written as that list. */
bool level4_isolate(const mat_request *request, FILE *alone, bool *is_list);
bool level5_isolate(mat_request *request, FILE *alone);

#endif
