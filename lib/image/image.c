#include "image/image.h"

#include "base/error.h"

#include <inttypes.h>

tcg_image tcg_image_to_write(tricg_writer write, void *context, int version, tricg_error *error)
{
    tcg_image image = {.write = write, .context = context, .error = error};
    tcg_put_integer(&image, version);
    return image;
}

tcg_image tcg_image_to_read(tricg_reader read, void *context, size_t bytes, int newest,
                            tricg_error *error)
{
    tcg_image image = {.read = read, .context = context, .left = bytes, .error = error};
    image.version = tcg_get_integer(&image, INT64_MAX);
    if (!image.code && (image.version < 1 || image.version > newest)) {
        image.code =
            tcg_fail(error, TRICG_INVALID, "the image is of version %" PRId64 ", not of 1 to %d",
                     image.version, newest);
    }
    return image;
}

void tcg_put_array(tcg_image *image, const void *array, size_t count, size_t size)
{
    if (!image->code && count > 0 && !image->write(image->context, array, count * size)) {
        image->code = tcg_fail(image->error, TRICG_IO, "the image could not be written");
    }
}

void tcg_put_integer(tcg_image *image, int64_t value)
{
    tcg_put_array(image, &value, 1, sizeof value);
}

void tcg_get_array(tcg_image *image, void *array, size_t count, size_t size)
{
    if (tcg_image_holds(image, count, size) && count > 0) {
        image->left -= count * size;
        if (!image->read(image->context, array, count * size)) {
            image->code = tcg_fail(image->error, TRICG_IO, "the image could not be read");
        }
    }
}

int64_t tcg_get_integer(tcg_image *image, int64_t most)
{
    int64_t value = 0;
    tcg_get_array(image, &value, 1, sizeof value);
    return tcg_image_require(image, value >= 0 && value <= most, "a size is out of range") ? value
                                                                                           : 0;
}

bool tcg_image_require(tcg_image *image, bool condition, const char *fault)
{
    if (!image->code && !condition) {
        image->code = tcg_fail(image->error, TRICG_INVALID, "the image is damaged: %s", fault);
    }
    return !image->code;
}

bool tcg_image_holds(tcg_image *image, size_t count, size_t size)
{
    return tcg_image_require(image, size == 0 || count <= image->left / size, "it is cut short");
}

bool tcg_image_allocated(tcg_image *image, bool allocated)
{
    if (!image->code && !allocated) {
        image->code = tcg_no_memory(image->error, "what the image holds");
    }
    return !image->code;
}
