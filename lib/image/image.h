/* An image is a run of 64-bit integers and of arrays, as docs/state-format.md lists them. After the
 * first failure these functions do nothing, so a caller checks `code` only where it matters. */
#ifndef TCG_IMAGE_H
#define TCG_IMAGE_H

#include "tricg.h"

enum { TCG_SYSTEM_VERSION = 3, TCG_SUBSPACE_VERSION = 1 };

typedef struct tcg_image {
    tricg_writer write;
    tricg_reader read;
    void *context;
    size_t left; /* bytes that have not been read */
    int64_t version;
    tricg_code code;
    tricg_error *error;
} tcg_image;

/* Both begin with the version. Any up to the `newest` is read. */
tcg_image tcg_image_to_write(tricg_writer write, void *context, int version, tricg_error *error);
tcg_image tcg_image_to_read(tricg_reader read, void *context, size_t bytes, int newest,
                            tricg_error *error);

void tcg_put_array(tcg_image *image, const void *array, size_t count, size_t size);
void tcg_put_integer(tcg_image *image, int64_t value);

void tcg_get_array(tcg_image *image, void *array, size_t count, size_t size);

/* From 0 to `most`; 0 after a failure. */
int64_t tcg_get_integer(tcg_image *image, int64_t most);

/* Each returns whether all is still well. */
bool tcg_image_require(tcg_image *image, bool condition, const char *fault);
bool tcg_image_holds(tcg_image *image, size_t count, size_t size);
bool tcg_image_allocated(tcg_image *image, bool allocated);

#endif
