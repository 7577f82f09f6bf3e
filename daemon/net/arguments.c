#include "net/arguments.h"

#include "proto/frame.h"

#include <stdio.h>

static const void *take_array(const buffer_t *body, size_t *used, int64_t count, int64_t item_bytes)
{
    const void *array = *used <= body->length ? body->bytes + *used : NULL;
    *used += proto_padded(count * item_bytes);
    return array;
}

static bool read_block(tricg_matrix *X, const cJSON *object, const buffer_t *body, size_t *used,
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

static bool read_matrices(tricg_matrix *views, const cJSON *header, const buffer_t *body,
                          proto_error *error)
{
    size_t used = 0;
    for (int i = 0; i < PROTO_BLOCK_COUNT; i++) {
        const cJSON *object = json_item(header, PROTO_BLOCKS[i]);
        proto_error fault;
        if (object && !cJSON_IsNull(object) &&
            !read_block(&views[i], object, body, &used, &fault)) {
            return proto_fail(error, PROTO_INVALID, "%s: %s", PROTO_BLOCKS[i], fault.message);
        }
    }
    if ((views[PROTO_A].size || views[PROTO_M].size || views[PROTO_N].size) &&
        views[PROTO_K].size) {
        return proto_fail(error, PROTO_INVALID, "give either K or its blocks");
    }
    return used == body->length ||
           proto_fail(error, PROTO_INVALID, "the matrices need %zu bytes, but the body has %zu",
                      used, body->length);
}

static bool read_shape(arguments_t *arguments, const cJSON *header, proto_error *error)
{
    bool whole = json_item(header, "length");
    arguments->whole_f = whole || json_flag(header, "whole_f");
    arguments->whole_z = whole || json_flag(header, "whole_z");
    arguments->n = -1;
    arguments->columns = 1;
    return json_integer(header, whole ? "length" : "m", 0, INT32_MAX, &arguments->m, error) &&
           (whole || json_integer(header, "n", 0, INT32_MAX, &arguments->n, error)) &&
           (!json_item(header, "columns") ||
            json_integer(header, "columns", 1, PROTO_COLUMNS_MAX, &arguments->columns, error)) &&
           proto_stamps_read(&arguments->written, header, error);
}

bool arguments_decode(arguments_t *arguments, proto_op op, const cJSON *header,
                      const buffer_t *body, proto_error *error)
{
    const char *name = json_text(header, "name");
    bool named =
        proto_op_has_system(op) && (json_item(header, "name") || !json_flag(header, "private"));
    *arguments = (arguments_t){
        .guess = json_flag(header, "guess"),
        .apart = json_flag(header, "apart"),
        .trace = json_flag(header, "trace"),
        .vectors = json_flag(header, "vectors"),
    };
    snprintf(arguments->name, sizeof arguments->name, "%s", named && name ? name : "");
    if (!proto_options_read(&arguments->options, op, header, error) ||
        (named && !proto_check_name(name, "system", error))) {
        return false;
    }
    if (op == PROTO_LOAD || op == PROTO_UPDATE) {
        read_matrices(arguments->matrices, header, body, &arguments->fault);
    } else if (op == PROTO_SOLVE) {
        read_shape(arguments, header, &arguments->fault);
    }
    return true;
}

bool arguments_give(const arguments_t *arguments, int block)
{
    return arguments_matrix(arguments, block) || arguments_matrix(arguments, PROTO_K) ||
           (block == PROTO_N && proto_option_value(&arguments->options, PROTO_ZERO_N) != 0);
}
