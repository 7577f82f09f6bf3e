/* One NumPy array, as a view of the bytes of its file. */
#ifndef CTL_NPY_H
#define CTL_NPY_H

#include "entries.h"
#include "formats.h"

typedef struct npy {
    char kind; /* f, i, u or b for numbers; S or U for text */
    size_t item_bytes;
    bool swapped, by_column;
    int rank;
    int64_t shape[3], count; /* 1 beyond the rank */
    const unsigned char *data;
} npy;

bool npy_parse(source *input, const char *bytes, size_t length, npy *array);

/* Element `index` of the file, in whatever order it has. Text is NaN. */
double npy_at(const npy *array, int64_t index);

/* The element at that place of the shape. */
double npy_element(const npy *array, int64_t i, int64_t j, int64_t k);

/* An array of one dimension becomes a column. */
bool npy_to_matrix(source *input, const npy *array, matrix *result);

#endif
