#include "systems/learning_call.h"

#include "base/log.h"
#include "base/process.h"
#include "systems/saving.h"

static const double RETRY_SECONDS = 5;

learning_call_t learning_call_begin(entry_t *entry, const job_t *job, ledger_t *ledger,
                                    size_t available)
{
    learning_t *learning = entry->learning;
    tricg_solver_info info = entry_solver_info(entry);
    learning->has_job = true;
    return (learning_call_t){entry,
                             hold(learning),
                             job,
                             learner_options(&learning->options, available),
                             info.learning_epoch,
                             .reads = learning->saved && !info.has_subspace,
                             .memory = charge_on(ledger, USE_SUBSPACES),
                             learning->summary,
                             learning->saved_bytes};
}

static void note_subspace(const learning_call_t *call)
{
    learning_t *learning = call->learning;
    const char *title = call->entry->title;
    if (call->unsaved.code && !learning->unsaved.code) {
        log_error("%s: %s; it is in use, but would not outlive a restart", title,
                  call->unsaved.message);
    } else if (!call->unsaved.code && learning->unsaved.code) {
        log_info("the subspace of %s is now saved", title);
    }
    if (call->summary.finished && !learning->summary.finished) {
        log_info("learnt %d triplets of %s in %d cycles; solves use %d", call->summary.triplets,
                 title, call->summary.cycles, call->summary.used);
    }
    learning->summary = call->summary;
    learning->unsaved = call->unsaved;
    learning->saved = call->entry->store && !call->unsaved.code;
}

/* Only a lack of memory can pass. After any other failure, a subspace is as good as it will get. */
void learning_call_end(learning_call_t *call)
{
    learning_t *learning = call->learning;
    if (!learning) {
        return;
    }
    if (call->has_subspace) {
        note_subspace(call);
    } else if (call->missing) {
        learning_recall(learning, NULL);
    }
    if (call->error.code && !call->reads) {
        log_warning("cannot learn on %s: %s", call->entry->title, call->error.message);
        learning->summary.finished |= call->error.code != PROTO_NO_MEMORY &&
                                      call->error.code != PROTO_BUSY &&
                                      entry_solver_info(call->entry).has_subspace;
    }
    learning->has_job = false;
    learning->first_request = NULL;
    learning->saved_bytes = call->bytes;
    learning->retry_at =
        call->error.code || call->unsaved.code ? process_seconds() + RETRY_SECONDS : 0;
    entry_recount(call->entry);
    charge_set(&call->memory, 0);
    release(learning);
}

void learning_call_keep(void *context, const tricg_subspace *subspace, bool finished,
                        const tricg_error *error)
{
    learning_call_t *call = context;
    if (error) {
        if (!call->error.code) { /* a refusal of memory has the daemon's own words */
            library_succeeded(error->code, error, &call->error);
        }
        return;
    }
    tricg_subspace_info info = {.size = sizeof info};
    tricg_subspace_describe(subspace, &info);
    call->summary = (summary_t){info.triplets, info.used, info.k, info.p, info.cycles, finished};
    call->bytes = info.bytes;
    call->has_subspace = true;
    if (!call->reads) {
        saving_add_subspace(call->entry, call->learning, &call->summary, subspace, &call->unsaved);
    }
}

static void save_again(void *context, const tricg_subspace *subspace)
{
    learning_call_keep(context, subspace, true, NULL);
}

static bool admit(void *context, size_t bytes, const char *what, bool optional)
{
    learning_call_t *call = context;
    return (call->asked_for && !optional ? job_reserve : job_reserve_optional)(
        call->job, &call->memory, bytes, what, &call->error);
}

static void changed(void *context)
{
    learning_call_t *call = context;
    entry_recount(call->entry);
    charge_set(&call->memory, 0);
}

static bool admit_image(void *context, size_t bytes, const char *what)
{
    ((learning_call_t *)context)->bytes = bytes;
    return admit(context, bytes, what, false);
}

static tricg_subspace *restore(void *context, bool *finished)
{
    learning_call_t *call = context;
    tricg_system_options options = {sizeof options, .admit = admit_image, .context = call};
    tricg_subspace *subspace;
    proto_error error;
    file_status_t found = store_read_subspace(call->entry->store, &call->learning->label, &options,
                                              call->system, &subspace, finished, &error);
    call->missing = found == FILE_MISSING || found == FILE_BAD;
    if (found != FILE_GOOD && !call->missing && !call->error.code) {
        call->error = error;
    }
    return subspace;
}

/* A solver that is not yet the entry's stays on the call's own charge. */
static void call_solver(learning_call_t *call, tricg_solver *solver, size_t workspace_bytes,
                        tricg_monitor monitor)
{
    tricg_workspace *workspace =
        job_workspace(call->job, workspace_bytes, call->asked_for ? &call->error : NULL);
    tricg_call asked = {sizeof asked,
                        .workspace = workspace,
                        .context = call,
                        admit,
                        solver == call->entry->solver ? changed : NULL,
                        &call->options,
                        call->epoch,
                        learning_call_keep,
                        call->reads ? restore : NULL};
    if (workspace) {
        tricg_error cause;
        tricg_code code = tricg_solver_learn(solver, &asked, monitor, &cause);
        if (code != TRICG_OK && code != TRICG_STOPPED) { /* M and N may have failed to factor */
            learning_call_keep(call, NULL, false, &cause);
        }
    } else if (!call->error.code) {
        proto_set_error(&call->error, PROTO_NO_MEMORY, "there is no room for a workspace");
    }
}

void learning_call_read(learning_call_t *call, tricg_solver *solver, const tricg_system *system)
{
    call->system = system;
    call_solver(call, solver, 0, NULL);
}

void learning_call_run(learning_call_t *call, tricg_monitor monitor)
{
    const entry_t *entry = call->entry;
    if (call->reads) {
        learning_call_read(call, entry->solver, entry->system);
    } else if (call->summary.finished) {
        tricg_solver_use_subspace(entry->solver, save_again, call);
    } else {
        call_solver(call, entry->solver, tricg_workspace_need(entry->system, 1), monitor);
    }
}
