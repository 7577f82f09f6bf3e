/* Our use of matio. Nothing that it returns is used before it is checked. */
#ifndef CTL_DECODE_H
#define CTL_DECODE_H

#include "isolate.h"

/* The matrix that stands alone in the file; with `is_list`, level 4's list of triplets. */
bool decode_alone(source *input, const char *path, bool is_list, matrix *result);

/* The requested matrix of a file of version 7.3, which is HDF5. */
bool decode_hdf5(mat_request *request, const char *path, matrix *result);

#endif
