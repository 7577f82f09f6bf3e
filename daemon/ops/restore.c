/* Bringing back what the state folder holds: the names at the start, and a system when it is
 * needed.
 */
#include "base/log.h"
#include "ops/build.h"
#include "server.h"

typedef struct restore {
    job job;
    work work;
    entry *entry; /* NULL if there is nothing left to do */
    build build;
    bool failed;
    proto_error error;
} restore;

static void run(work *W)
{
    restore *T = OWNER_OF(W, restore, work);
    T->failed = T->entry && !(build_read(&T->build, T->entry, &T->error) &&
                              build_revive(&T->build, T->entry, &T->error));
}

static void finish(work *W)
{
    restore *T = OWNER_OF(W, restore, work);
    request *R = T->job.request;
    if (T->entry) {
        build_hand_over(&T->build, T->entry);
    }
    build_end(&T->build);
    if (T->failed) {
        proto_error error;
        proto_set_error(&error, T->error.code, "cannot restore \"%s\": %s%s", R->name,
                        T->error.message, T->build.lost ? "; load it again" : "");
        request_refuse(R, &error);
    } else if (!R->connection) {
        request_answer(R, NULL);
    } else {
        ops_handle(R);
    }
    release(T->entry);
    free(T);
}

static work *claim(job *J)
{
    restore *T = OWNER_OF(J, restore, job);
    server *S = J->request->server;
    entry *E = registry_find(&S->registry, J->request->name);
    T->entry = E && !E->system ? hold(E) : NULL;
    T->work = (work){.run = run, .finish = finish};
    T->build = build_begin(S, &T->work, USE_SYSTEMS);
    return &T->work;
}

bool op_restore(request *R, proto_error *error)
{
    static const job_kind KIND = {claim, ops_drop, .exclusive = true};
    return ops_queue(R, sizeof(restore), &KIND, error) != NULL;
}

static verdict enrol(void *context, record *found, const summary *learnt, proto_error *why)
{
    server *S = context;
    found->direct = store_is_marked_direct(&S->store, &found->label);
    entry *E = entry_create(found, true);
    verdict outcome = !E                                     ? FILE_UNREADABLE
                      : registry_find(&S->registry, E->name) ? FILE_BAD
                                                             : FILE_GOOD;
    if (outcome == FILE_GOOD) {
        cache_recall(E->cache, learnt, NULL);
        registry_put(&S->registry, E);
    }
    proto_set_error(why, PROTO_STORAGE, E ? "another file holds \"%s\"" : "no memory for \"%s\"",
                    found->name);
    release(E);
    return outcome;
}

bool restore_registry(server *owner, proto_error *error)
{
    bool ok = store_scan(&owner->store, enrol, owner, error);
    if (ok && owner->store.path) {
        log_info("found %d systems in %s", owner->registry.count, owner->store.path);
    }
    return ok;
}
