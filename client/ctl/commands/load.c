#include "command.h"
#include "io/read.h"

/* Counted from 1 again, so that the daemon's messages point at the file's own entries. */
static tricg_client_matrix as_in_the_file(const matrix *X)
{
    for (size_t e = 0; e < X->count; e++) {
        X->row[e]++;
        X->col[e]++;
    }
    return (tricg_client_matrix){
        .size = sizeof(tricg_client_matrix),
        .layout = TRICG_CLIENT_TRIPLETS,
        .base = 1,
        .index_bytes = sizeof *X->row,
        .rows = X->rows,
        .cols = X->cols,
        .entries = (int64_t)X->count,
        .row = X->row,
        .col = X->col,
        .value = X->value,
    };
}

/* Only of a system that iterates whatever its blocks are; any other has a notice. */
static void warn_of_singular_blocks(const cJSON *reply)
{
    int method = proto_find_word(PROTO_OPTIONS[PROTO_METHOD].choices, json_text(reply, "method"));
    if (json_text(reply, "notice") || method == PROTO_METHOD_DIRECT ||
        method == PROTO_METHOD_AUTO) {
        return;
    }
    for (int block = PROTO_M; block <= PROTO_N; block++) {
        if (json_flag(json_item(reply, PROTO_BLOCKS[block]), "singular")) {
            complain(STATUS_DONE,
                     "warning: %s is singular to rounding but is inverted, so answers may have few "
                     "digits; see their error estimates, and try --method direct",
                     PROTO_BLOCKS[block]);
        }
    }
}

exit_status load_files(tricg_client *client, const arguments *given, const char *name)
{
    static const flag_id FILES[PROTO_BLOCK_COUNT] = {FLAG_A, FLAG_M, FLAG_N, FLAG_K, FLAG_W};
    matrix blocks[PROTO_BLOCK_COUNT] = {0};
    tricg_client_matrix views[PROTO_BLOCK_COUNT];
    const tricg_client_matrix *sent[PROTO_BLOCK_COUNT] = {0};
    exit_status status = STATUS_DONE;
    for (int i = 0; i < PROTO_BLOCK_COUNT && status == STATUS_DONE; i++) {
        const char *path = given->flag[FILES[i]];
        failure why;
        reading how = arguments_reading(given, FILES[i]);
        if (path && !matrix_read(path, &how, &blocks[i], &why)) {
            status = complain(STATUS_REFUSED, "%s", why.message);
        } else if (path) {
            warn_of_reading(path, &how);
        }
        if (FILES[i] == FLAG_A && given->flag[FLAG_TRANSPOSE]) {
            matrix_transpose(&blocks[i]);
        }
        views[i] = as_in_the_file(&blocks[i]);
        sent[i] = path ? &views[i] : NULL;
    }
    if (status == STATUS_DONE) {
        proto_op op = given->command->op == PROTO_UPDATE ? PROTO_UPDATE : PROTO_LOAD;
        tricg_client_code code = client_send_matrices(client, op, name, sent);
        status = code ? complain_of_call(client, code) : STATUS_DONE;
    }
    if (status == STATUS_DONE) {
        warn_of_singular_blocks(client->reply);
    }
    for (int i = 0; i < PROTO_BLOCK_COUNT; i++) {
        matrix_free(&blocks[i]);
    }
    return status;
}

exit_status command_load(tricg_client *client, const arguments *given)
{
    exit_status status = load_files(client, given, given->name);
    return status == STATUS_DONE ? print_reply(client, given) : status;
}
