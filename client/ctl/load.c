#include "command.h"
#include "io/matrix.h"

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

exit_status load_files(tricg_client *client, const arguments *given, const char *name)
{
    const char *paths[] = {given->flag[FLAG_A], given->flag[FLAG_M], given->flag[FLAG_N]};
    matrix blocks[3] = {0};
    tricg_client_matrix views[3];
    exit_status status = STATUS_DONE;
    for (int i = 0; i < 3 && status == STATUS_DONE; i++) {
        failure why;
        if (paths[i] && !matrix_read(paths[i], &blocks[i], &why)) {
            status = complain(STATUS_REFUSED, "%s", why.message);
        }
        views[i] = as_in_the_file(&blocks[i]);
    }
    if (status == STATUS_DONE) {
        tricg_client_code code = tricg_client_load(
            client, name, &views[0], paths[1] ? &views[1] : NULL, paths[2] ? &views[2] : NULL);
        status = code ? complain_of_call(client, code) : STATUS_DONE;
    }
    for (int i = 0; i < 3; i++) {
        matrix_free(&blocks[i]);
    }
    return status;
}

exit_status command_load(tricg_client *client, const arguments *given)
{
    exit_status status = load_files(client, given, given->name);
    if (status != STATUS_DONE) {
        return status;
    }
    if (given->flag[FLAG_JSON]) {
        return print_json(stdout, client, client->reply);
    }
    show_load(client->reply);
    return STATUS_DONE;
}
