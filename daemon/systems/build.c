#include "systems/build.h"

#include "base/log.h"

build_t build_begin(job_t *job, int cores, const entry_t *evicted)
{
    build_t build = {.job = job, .cores = cores};
    if (evicted && evicted->learning->saved) {
        build.loan = loan_begin(evicted, job->memory.ledger, 0);
        build.loan.tried_reading = true;
        build.loan.saved_bytes = evicted->learning->saved_bytes;
    }
    return build;
}

static void set_bytes(build_t *build, size_t bytes)
{
    charge_set(&build->job->memory, build->job->memory.bytes - build->bytes + bytes);
    build->bytes = bytes;
}

/* Between libtricg's stages is also where a load or update stops once it is cancelled. */
static bool admit(void *context, size_t bytes, const char *what)
{
    build_t *build = context;
    job_t *job = build->job;
    size_t others = job->memory.bytes - build->bytes;
    if (!build->for_later && ticket_is_cancelled(job->ticket)) {
        build->refusal = DAEMON_STOPPING;
        return false;
    }
    bool granted = job_reserve(job, &job->memory, others + bytes, what, &build->refusal);
    build->bytes = job->memory.bytes - others;
    return granted;
}

tricg_system_options build_options(build_t *build)
{
    return (tricg_system_options){sizeof(tricg_system_options), .threads = build->cores, admit,
                                  build};
}

/* Returns false. */
static bool explain(const build_t *build)
{
    if (build->refusal.code && build->job->error.code == PROTO_NO_MEMORY) {
        build->job->error = build->refusal;
    }
    return false;
}

bool build_succeeded(const build_t *build, tricg_code code, const tricg_error *cause)
{
    return library_succeeded(code, cause, &build->job->error) || explain(build);
}

void build_recount(build_t *build)
{
    tricg_system_info info = {.size = sizeof info};
    if (build->system) {
        tricg_system_describe(build->system, &info);
    }
    set_bytes(build, info.bytes);
}

bool build_factor(build_t *build)
{
    tricg_error cause;
    if (!build_succeeded(build, tricg_system_factor(build->system, &cause), &cause)) {
        return false;
    }
    build_recount(build);
    return true;
}

bool build_solver(build_t *build, const entry_t *entry, entry_t *previous)
{
    tricg_solver_options options = {sizeof options, .no_learning = learning_is_off(entry->learning),
                                    .start_direct = atomic_load(&entry->direct), .shared = true};
    tricg_error cause;
    if (previous) {
        pthread_mutex_lock(&previous->lock);
        options.previous = previous->solver;
    }
    tricg_code code = tricg_solver_create(&build->solver, build->system, &options, &cause);
    if (previous) {
        pthread_mutex_unlock(&previous->lock);
    }
    return build_succeeded(build, code, &cause);
}

bool build_read(build_t *build, const entry_t *entry)
{
    tricg_system_options options = build_options(build);
    file_status_t found = store_read_system(entry->store, &entry->learning->label, &options,
                                            &build->system, &build->job->error);
    build_recount(build);
    build->lost = found == FILE_BAD || found == FILE_MISSING;
    return found == FILE_GOOD || explain(build);
}

bool build_revive(build_t *build, const entry_t *entry)
{
    bool ok = build_factor(build) && build_solver(build, entry, NULL);
    if (ok && build->loan.learning) {
        loan_read(&build->loan, build->job, build->system);
    }
    return ok;
}

void build_discard(build_t *build)
{
    tricg_solver_free(build->solver);
    tricg_system_free(build->system);
    build->solver = NULL;
    build->system = NULL;
    set_bytes(build, 0);
}

void build_install(build_t *build, entry_t *entry)
{
    if (build->solver) {
        charge_t memory = build->job->memory;
        build->job->memory.bytes -= memory.bytes = build->bytes;
        entry_install(entry, build->system, build->solver, memory);
        build->system = NULL;
        build->solver = NULL;
        build->bytes = 0;
    }
}

void build_hand_over(build_t *build, registry_t *registry, entry_t *entry)
{
    loan_end(&build->loan);
    if (build->lost && registry_find(registry, entry->name, 0, NULL) == entry) {
        log_error("%s is no longer in the state folder, and must be loaded again", entry->title);
        registry_remove(registry, entry);
    }
    if (build->solver) {
        const snapshot_t *read = entry->learning->snapshot;
        log_info("restored %s with %d triplets", entry->title, read ? read->info.triplets : 0);
        registry->restores++;
    }
    build_install(build, entry);
    build_discard(build);
}
