/* Loads of one name take turns, so a crowd that brings the same matrices factors them once. */
#include "log.h"
#include "ops/ops.h"
#include "process.h"
#include "proto/frame.h"
#include "server.h"

#include <string.h>

typedef struct load {
    job job;
    work work;
    struct load *next_running;
    tricg_matrix block[3]; /* A, M and N, in the request's body; `size` is 0 if one is missing */
    size_t memory;
    entry *existing;

    tricg_system *system; /* NULL if the existing one will do, or on failure */
    proto_error error;
} load;

static const char *const BLOCKS[] = {"A", "M", "N"};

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

static bool read_blocks(load *L, const request *R, proto_error *error)
{
    size_t used = 0;
    for (int i = 0; i < 3; i++) {
        const cJSON *object = json_item(R->header, BLOCKS[i]);
        proto_error fault;
        if (object && !cJSON_IsNull(object) &&
            !read_block(&L->block[i], object, &R->body, &used, &fault)) {
            return proto_fail(error, PROTO_INVALID, "%s: %s", BLOCKS[i], fault.message);
        }
    }
    return used == R->body.length ||
           proto_fail(error, PROTO_INVALID, "the matrices need %zu bytes, but the body has %zu",
                      used, R->body.length);
}

static const tricg_matrix *block(const load *L, int i)
{
    return L->block[i].size ? &L->block[i] : NULL;
}

/* Sizes that cannot work are refused now, not at the first solve. */
static tricg_code check_learning(const load *L, const tricg_system *system, tricg_error *error)
{
    tricg_learner_options options = cache_learner_options(&L->job.request->options, L->memory);
    tricg_learner *learner = NULL;
    tricg_code code =
        options.k || options.p ? tricg_learner_create(&learner, system, &options, error) : TRICG_OK;
    tricg_learner_free(learner);
    return code;
}

static void run(work *W, tricg_workspace *workspace)
{
    (void)workspace;
    load *L = OWNER_OF(W, load, work);
    request *R = L->job.request;
    tricg_system_options options = {sizeof options, L->memory, R->server->settings.cores};
    tricg_system *system;
    tricg_error error;
    tricg_code code =
        tricg_system_create(&system, block(L, 0), block(L, 1), block(L, 2), &options, &error);
    free(R->body.bytes); /* before factoring needs the room */
    R->body = (buffer){0};

    if (code == TRICG_OK && L->existing && tricg_system_equal(system, L->existing->system)) {
        code = check_learning(L, L->existing->system, &error);
    } else if (code == TRICG_OK && L->existing &&
               proto_option_value(&R->options, PROTO_REPLACE) == 0) {
        proto_set_error(&L->error, PROTO_EXISTS,
                        "\"%s\" is loaded with other matrices; use --replace, or another name",
                        R->name);
    } else {
        code = code ? code : tricg_system_factor(system, &error);
        code = code ? code : check_learning(L, system, &error);
        L->system = code ? NULL : system;
    }
    if (code != TRICG_OK) {
        ops_translate(&L->error, &error);
    }
    if (!L->system) {
        tricg_system_free(system);
    }
}

/* The entry to register, held for the caller; NULL if memory ran out. */
static entry *outcome(const load *L, const request *R)
{
    if (L->system) {
        return entry_create(R->name, L->system, &R->options);
    }
    bool relearn = cache_conflicts(L->existing->cache, &R->options);
    return relearn && !entry_relearn(L->existing, &R->options) ? NULL : hold(L->existing);
}

static void accept_load(const load *L, request *R)
{
    entry *E = outcome(L, R);
    double seconds = process_seconds() - R->arrived;
    if (E && E != registry_find(&R->server->registry, R->name)) {
        registry_put(&R->server->registry, E);
        log_info("loaded \"%s\": m = %ld, n = %ld, in %.3g s", E->name, (long)E->info.m,
                 (long)E->info.n, seconds);
    }
    cJSON *reply = E ? entry_describe(E) : NULL;
    request_answer(R, ops_complete(reply, cJSON_AddBoolToObject(reply, "reused", !L->system) &&
                                              json_add_number(reply, "seconds", seconds)));
    release(E);
}

static void finish(work *W)
{
    load *L = OWNER_OF(W, load, work);
    request *R = L->job.request;
    load **link = &R->server->loading;
    while (*link != L) {
        link = &(*link)->next_running;
    }
    *link = L->next_running;
    if (L->error.code == PROTO_OK) {
        accept_load(L, R);
    } else {
        log_warning("refused to load \"%s\": %s", R->name, L->error.message);
        request_refuse(R, &L->error);
    }
    release(L->existing);
    free(L);
}

static work *claim(job *J)
{
    load *L = OWNER_OF(J, load, job);
    server *S = J->request->server;
    for (const load *other = S->loading; other; other = other->next_running) {
        if (strcmp(other->job.request->name, J->request->name) == 0) {
            return NULL;
        }
    }
    L->next_running = S->loading;
    S->loading = L;
    L->existing = hold(registry_find(&S->registry, J->request->name));
    L->memory = server_free_memory(S) + (L->existing ? L->existing->info.bytes : 0);
    return &L->work;
}

static void drop(job *J, const proto_error *why)
{
    request_refuse(J->request, why);
    free(OWNER_OF(J, load, job));
}

bool op_load(request *R, proto_error *error)
{
    static const job_kind KIND = {claim, drop};
    const registry *systems = &R->server->registry;
    if (systems->count >= REGISTRY_MAX && !registry_find(systems, R->name)) {
        return proto_fail(error, PROTO_BUSY, "there are already %d systems", REGISTRY_MAX);
    }
    load *L = calloc(1, sizeof *L);
    if (!L) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the request");
    }
    if (!read_blocks(L, R, error)) {
        free(L);
        return false;
    }
    L->job = (job){.kind = &KIND, .request = R};
    L->work = (work){run, finish};
    scheduler_add(&R->server->scheduler, &L->job);
    return true;
}
