/* The parts of a system's image that its versions share. */
#ifndef TCG_IMAGE_SYSTEM_H
#define TCG_IMAGE_SYSTEM_H

#include "image/matrix.h"
#include "system/system.h"

void tcg_get_shifts(tcg_image *image, tcg_matrix *K);

/* The weight that was asked for is read first, and `given_W` later. */
void tcg_get_given_weight(tcg_image *image, tcg_split *split);

/* The weight in use, and the side that it is on; and then what its survey found. */
void tcg_get_weight(tcg_image *image, tcg_split *split);
void tcg_get_survey(tcg_image *image, tcg_split *split);

/* Versions 1 and 2, which hold the split's blocks and what they leave out of K. */
void tcg_get_old_system(tcg_image *image, tricg_system *system);

/* Once K has its entries and its rows' flags: the census, and a check of the split against it. */
void tcg_describe_restored(tcg_image *image, tricg_system *system);

#endif
