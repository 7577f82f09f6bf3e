/* Only what decides the arrays' lengths is checked here; the daemon does the rest. */
#include "load.h"

#include "call.h"
#include "retry.h"
#include "written.h"

#include <string.h>

static const int64_t LARGEST_COUNT = (int64_t)1 << 48;

static const char *fault_of_size(const void *theirs, size_t size, size_t our_size)
{
    if (size < our_size || size > 4096) {
        return "needs `size` set to the sizeof its struct";
    }
    for (size_t i = our_size; i < size; i++) {
        if (((const char *)theirs)[i]) {
            return "uses a field of a newer libtricg-client";
        }
    }
    return NULL;
}

static const char *fault_of(const tricg_client_matrix *X)
{
    const char *fault = fault_of_size(X, X->size, sizeof *X);
    if (fault) {
        return fault;
    }
    if ((unsigned)X->layout > TRICG_CLIENT_TRIPLETS) {
        return "has an unknown layout";
    }
    if (X->index_bytes != 4 && X->index_bytes != 8) {
        return "needs `index_bytes` set to 4 or 8";
    }
    if (X->rows < 0 || X->cols < 0 || X->entries < 0 || X->rows > LARGEST_COUNT ||
        X->cols > LARGEST_COUNT || X->entries > LARGEST_COUNT) {
        return "has a negative or absurd size";
    }
    return NULL;
}

/* The three arrays, or false if one that is needed is NULL. */
static bool list_arrays(const tricg_client_matrix *X, client_array *arrays)
{
    size_t rows = X->layout == TRICG_CLIENT_CSR ? X->rows + 1 : X->entries;
    size_t cols = X->layout == TRICG_CLIENT_CSC ? X->cols + 1 : X->entries;
    arrays[0] = (client_array){.from = X->row, .bytes = rows * X->index_bytes};
    arrays[1] = (client_array){.from = X->col, .bytes = cols * X->index_bytes};
    arrays[2] = (client_array){.from = X->value, .bytes = X->entries * sizeof *X->value};
    return (X->row || !rows) && (X->col || !cols) && (X->value || !X->entries);
}

static bool describe(cJSON *header, const char *block, const tricg_client_matrix *X)
{
    cJSON *object = cJSON_AddObjectToObject(header, block);
    return cJSON_AddStringToObject(object, "layout", PROTO_LAYOUTS[X->layout]) &&
           json_add_number(object, "base", X->base) &&
           json_add_number(object, "index_bytes", X->index_bytes) &&
           cJSON_AddBoolToObject(object, "one_triangle", X->one_triangle) &&
           json_add_number(object, "rows", (double)X->rows) &&
           json_add_number(object, "cols", (double)X->cols) &&
           json_add_number(object, "entries", (double)X->entries);
}

tricg_client_code client_send_matrices(tricg_client *client, proto_op op, const char *name,
                                       const tricg_client_matrix *const given[PROTO_BLOCK_COUNT])
{
    client_array arrays[3 * PROTO_BLOCK_COUNT];
    int count = 0;
    cJSON *header;
    tricg_client_code code = client_begin(client, op, name, &header);
    for (int i = 0; i < PROTO_BLOCK_COUNT && code == TRICG_CLIENT_OK; i++) {
        if (!given[i]) {
            continue;
        }
        const char *fault = fault_of(given[i]);
        if (fault || !list_arrays(given[i], arrays + count)) {
            code = client_fail(client, TRICG_CLIENT_INVALID, "%s %s", PROTO_BLOCKS[i],
                               fault ? fault : "has a NULL array");
        } else if (!describe(header, PROTO_BLOCKS[i], given[i])) {
            code = client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for the request");
        }
        count += 3;
    }
    if (code == TRICG_CLIENT_OK && count == 0 &&
        (op == PROTO_LOAD || !proto_options_any(&client->options, PROTO_LOAD))) {
        code =
            client_fail(client, TRICG_CLIENT_INVALID, "A is missing, and so is any other matrix");
    }
    client_written *written = code ? NULL : client_find_written(client, name, true);
    if (!written) {
        cJSON_Delete(header);
        return code ? code
                    : client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for the request");
    }
    code = client_request(client, header, (client_body){arrays, count}, (client_body){0});
    if (code == TRICG_CLIENT_OK && op == PROTO_UPDATE) {
        proto_stamps_read(&written->stamps, client->reply, &(proto_error){0});
    } else if (code == TRICG_CLIENT_OK ||
               memcmp(&written->stamps, &(proto_stamps){0}, sizeof written->stamps) == 0) {
        client_forget_written(client, name);
    }
    return code;
}

typedef const tricg_client_matrix *const blocks[PROTO_BLOCK_COUNT];

tricg_client_code tricg_client_load(tricg_client *client, const char *name,
                                    const tricg_client_matrix *A, const tricg_client_matrix *M,
                                    const tricg_client_matrix *N)
{
    return client_send_matrices(client, PROTO_LOAD, name, (blocks){A, M, N, NULL});
}

tricg_client_code tricg_client_update(tricg_client *client, const char *name,
                                      const tricg_client_matrix *A, const tricg_client_matrix *M,
                                      const tricg_client_matrix *N)
{
    return client_send_matrices(client, PROTO_UPDATE, name, (blocks){A, M, N, NULL});
}

tricg_client_code tricg_client_load_assembled(tricg_client *client, const char *name,
                                              const tricg_client_matrix *K)
{
    return client_send_matrices(client, PROTO_LOAD, name, (blocks){NULL, NULL, NULL, K});
}

tricg_client_code tricg_client_update_assembled(tricg_client *client, const char *name,
                                                const tricg_client_matrix *K)
{
    return client_send_matrices(client, PROTO_UPDATE, name, (blocks){NULL, NULL, NULL, K});
}

static tricg_client_code send_all(tricg_client *client, proto_op op, const char *name,
                                  const tricg_client_matrices *X)
{
    if (client_check_handle(client) != TRICG_CLIENT_OK) {
        return TRICG_CLIENT_INVALID;
    }
    const char *fault = X ? fault_of_size(X, X->size, sizeof *X) : "is NULL";
    return fault ? client_fail(client, TRICG_CLIENT_INVALID, "the set of matrices %s", fault)
                 : client_send_matrices(client, op, name, (blocks){X->A, X->M, X->N, X->K, X->W});
}

tricg_client_code tricg_client_load_matrices(tricg_client *client, const char *name,
                                             const tricg_client_matrices *matrices)
{
    return send_all(client, PROTO_LOAD, name, matrices);
}

tricg_client_code tricg_client_update_matrices(tricg_client *client, const char *name,
                                               const tricg_client_matrices *matrices)
{
    return send_all(client, PROTO_UPDATE, name, matrices);
}
