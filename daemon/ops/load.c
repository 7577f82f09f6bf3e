/* A crowd that brings the same matrices under one name factors them once. */
#include "ops/change.h"
#include "server.h"

static bool carry_out(change *C, const request *R)
{
    const entry *E = C->existing;
    bool replace = proto_option_value(&R->options, PROTO_REPLACE) != 0;
    if (!change_import(C, NULL)) {
        return false;
    }
    const tricg_system *current = E ? change_current(C) : NULL;
    if (!E || C->revived.lost) {
        return change_add(C, NULL, &R->options);
    }
    if (current && tricg_system_equal(C->fresh.system, current)) {
        proto_options learning = cache_options_with(E->cache, &R->options);
        return change_has_other_weight(C, current)
                   ? ops_may_change(R, E, "give another weight to", &C->error) &&
                         change_add(C, E, &learning)
                   : change_reuse(C, &R->options);
    }
    build_end(&C->revived);
    if (!replace) {
        return current &&
               proto_fail(&C->error, PROTO_EXISTS,
                          "\"%s\" is loaded with other matrices; use --replace, or another name",
                          R->name);
    }
    return ops_may_change(R, E, "replace", &C->error) && change_add(C, E, &R->options);
}

static void run(work *W)
{
    change *C = OWNER_OF(W, change, work);
    C->failed = C->failed || !carry_out(C, C->job.request);
}

static void finish(work *W)
{
    change_end(OWNER_OF(W, change, work));
}

static work *claim(job *J)
{
    change *C = OWNER_OF(J, change, job);
    work *claimed = change_begin(C, run, finish);
    if (!C->existing && J->request->server->registry.count >= REGISTRY_MAX) {
        C->failed = true;
        proto_set_error(&C->error, PROTO_LIMIT, "the daemon has reached its limit of %d systems",
                        REGISTRY_MAX);
    }
    return claimed;
}

bool op_load(request *R, proto_error *error)
{
    static const job_kind KIND = {claim, ops_drop, .exclusive = true};
    return change_queue(R, sizeof(change), &KIND, error);
}
