#include "ops/matrices.h"

#include "proto/frame.h"

static const void *take_array(const buffer *body, size_t *used, int64_t count, int64_t item_bytes)
{
    const void *array = *used <= body->length ? body->bytes + *used : NULL;
    *used += proto_padded(count * item_bytes);
    return array;
}

static bool read_block(tricg_matrix *X, const cJSON *object, const buffer *body, size_t *used,
                       proto_error *error)
{
    const int64_t largest = (int64_t)1 << 48;
    int layout = proto_find_word(PROTO_LAYOUTS, json_text(object, "layout"));
    int64_t base;
    int64_t width;
    if (layout < 0) {
        return proto_fail(error, PROTO_INVALID, "\"layout\" must be csr, csc or triplets");
    }
    if (!json_integer(object, "base", 0, 1, &base, error) ||
        !json_integer(object, "index_bytes", 4, 8, &width, error) ||
        !json_integer(object, "rows", 0, largest, &X->rows, error) ||
        !json_integer(object, "cols", 0, largest, &X->cols, error) ||
        !json_integer(object, "entries", 0, largest, &X->entries, error)) {
        return false;
    }
    X->size = sizeof *X;
    X->layout = layout;
    X->base = (int)base;
    X->index_bytes = (int)width;
    X->one_triangle = json_flag(object, "one_triangle");
    X->row = take_array(body, used, layout == TRICG_CSR ? X->rows + 1 : X->entries, width);
    X->col = take_array(body, used, layout == TRICG_CSC ? X->cols + 1 : X->entries, width);
    X->value = take_array(body, used, X->entries, sizeof(double));
    return true;
}

bool matrices_read(matrices *given, const request *R, proto_error *error)
{
    size_t used = 0;
    *given = (matrices){0};
    for (int i = 0; i < PROTO_BLOCK_COUNT; i++) {
        const cJSON *object = json_item(R->header, PROTO_BLOCKS[i]);
        proto_error fault;
        if (object && !cJSON_IsNull(object) &&
            !read_block(&given->view[i], object, &R->body, &used, &fault)) {
            return proto_fail(error, PROTO_INVALID, "%s: %s", PROTO_BLOCKS[i], fault.message);
        }
    }
    bool blocks =
        given->view[PROTO_A].size || given->view[PROTO_M].size || given->view[PROTO_N].size;
    if (blocks && given->view[PROTO_K].size) {
        return proto_fail(error, PROTO_INVALID, "give either K or its blocks");
    }
    return used == R->body.length ||
           proto_fail(error, PROTO_INVALID, "the matrices need %zu bytes, but the body has %zu",
                      used, R->body.length);
}
