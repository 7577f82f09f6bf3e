#include "systems/build.h"

#include "base/log.h"

build_t build_begin(job_t *job, int cores, entry_t *evicted)
{
    build_t build = {.job = job, .cores = cores};
    if (evicted && evicted->learning->saved) {
        build.reading = learning_call_begin(evicted, job, job->memory.ledger, 0);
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

bool build_solver(build_t *build, const entry_t *entry, entry_t *previous, proto_method method)
{
    tricg_solver_options options = {
        sizeof options, (tricg_method)method, .no_learning = learning_is_off(entry->learning),
        .start_direct = atomic_load(&entry->marked_direct), .shared = true};
    tricg_error cause;
    if (previous) {
        pthread_mutex_lock(&previous->factor_lock);
        options.previous = previous->solver;
    }
    tricg_code code = tricg_solver_create(&build->solver, build->system, &options, &cause);
    if (previous) {
        pthread_mutex_unlock(&previous->factor_lock);
    }
    build_recount(build);
    return build_succeeded(build, code, &cause);
}

static bool admit_to_solver(void *context, size_t bytes, const char *what, bool optional)
{
    (void)optional;
    return admit(context, bytes, what);
}

static bool is_still_wanted(void *context, const tricg_progress *progress)
{
    (void)progress;
    const build_t *build = context;
    job_yield(build->job);
    return !ticket_is_cancelled(build->job->ticket);
}

static tricg_subspace *restore_nothing(void *context, bool *finished)
{
    (void)context;
    *finished = false;
    return NULL;
}

/* On the loop. M may be factored in the order that the factor of K has. */
static void keep_factor(void *entry)
{
    ((entry_t *)entry)->solving++;
}

static void let_factor_go(void *entry)
{
    ((entry_t *)entry)->solving--;
}

/* Asking the solver to restore no subspace has it do only what learning needs first. */
bool build_catch_up(build_t *build, entry_t *entry, proto_method method)
{
    if (method_defers_factoring(method) || !entry_lacks_split(entry)) {
        return true;
    }
    tricg_call call = {sizeof call, .workspace = job_workspace(build->job, 0, &build->job->error),
                       .context = build, admit_to_solver, .restore = restore_nothing};
    if (!call.workspace) {
        return false;
    }
    tricg_error cause;
    job_call_loop(build->job, keep_factor, entry);
    tricg_code code = tricg_solver_learn(entry->solver, &call, is_still_wanted, &cause);
    job_call_loop(build->job, let_factor_go, entry);
    entry_recount(entry);
    set_bytes(build, 0);
    return code == TRICG_STOPPED || !method_only_iterates(method) ||
           build_succeeded(build, code, &cause);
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

/* A stored subspace needs M and N factored, whatever the method. */
bool build_revive(build_t *build, const entry_t *entry, proto_method method)
{
    bool must_factor = build->reading.learning && method_defers_factoring(method);
    bool ok = build_solver(build, entry, NULL, must_factor ? PROTO_METHOD_NONE : method);
    if (ok && build->reading.learning) {
        learning_call_read(&build->reading, build->solver, build->system);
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
    if (build->lost && registry_find(registry, entry->name, 0, NULL) == entry) {
        log_error("%s is no longer in the state folder, and must be loaded again", entry->title);
        registry_remove(registry, entry);
    }
    bool restored = build->solver != NULL;
    build_install(build, entry);
    learning_call_end(&build->reading);
    if (restored) {
        log_info("restored %s with %d triplets", entry->title,
                 entry_solver_info(entry).has_subspace ? entry->learning->summary.triplets : 0);
        registry->restores++;
    }
    build_discard(build);
}
