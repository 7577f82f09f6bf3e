/* Matrices and orderings within an image. */
#ifndef TCG_IMAGE_MATRIX_H
#define TCG_IMAGE_MATRIX_H

#include "image/image.h"
#include "sparse/csr.h"

/* The arrays alone; nothing for a matrix that holds nothing. */
void tcg_put_matrix(tcg_image *image, const tcg_csr *X);
void tcg_get_matrix(tcg_image *image, tcg_csr *X, int rows, int cols, int64_t entries);

/* At most as many as the rest of the image has room for. */
int64_t tcg_get_entries(tcg_image *image);

/* NULL has the length zero. A permutation of n is read if one is `wanted`. */
void tcg_put_order(tcg_image *image, const int32_t *order, int n);
int32_t *tcg_get_order(tcg_image *image, int n, bool wanted);

#endif
