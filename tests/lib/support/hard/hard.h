/* Systems that are hard to solve or to judge, drawn from a seed, as a user would hand them over. */
#ifndef TEST_HARD_H
#define TEST_HARD_H

#include "draft.h"

enum { HARD_LOADS = 3 };

typedef struct hard_system {
    const char *family;
    char text[DRAFT_TEXT]; /* what was drawn */
    int order;
    matrix K;         /* with no duplicates and no zeros */
    bool symmetric;   /* certainly, entry for entry */
    bool unsymmetric; /* by more than the signs of its rows and its Dirichlet conditions */
    int *field;       /* of each unknown: 0 or 1 */
    int counts[2];    /* of each field; the second may be zero */
    int *band_place;  /* of each unknown, in an order that makes K banded */
    double *f[HARD_LOADS];
    const char *load_names[HARD_LOADS];
} hard_system;

hard_system hard_draw(int seed);
void hard_free(hard_system *H);

#endif
