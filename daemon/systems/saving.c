#include "systems/saving.h"

#include "systems/description.h"

#include <stdio.h>

static bool save_system(entry_t *entry, const tricg_system *system, const learning_t *learning,
                        proto_method method, store_consent_t consent, proto_error *error)
{
    record_t record = {"",
                       entry->owner,
                       entry->version,
                       learning->label,
                       entry->written,
                       learning->options,
                       .description = description_create(system)};
    snprintf(record.name, sizeof record.name, "%s", entry->name);
    record.options.given[PROTO_METHOD] = method != PROTO_METHOD_NONE;
    record.options.number[PROTO_METHOD] = method;
    bool saved = record.description
                     ? store_save_system(entry->store, &record, system, consent, error)
                     : proto_fail(error, PROTO_NO_MEMORY, "out of memory for the system");
    if (saved) {
        entry->saved_factored = description_is_factored(record.description);
        atomic_store(&entry->method, method);
    }
    cJSON_Delete(record.description);
    return saved;
}

static bool commit(void *job)
{
    return job_commit(job);
}

bool saving_commit(entry_t *entry, const tricg_system *system, const learning_t *learning,
                   proto_method method, learning_t *ended, job_t *job)
{
    store_consent_t consent = {commit, job, ended ? &ended->abandoned : NULL};
    pthread_mutex_lock(&entry->saving_lock);
    bool saved = save_system(entry, system, learning, method, consent, &job->error);
    pthread_mutex_unlock(&entry->saving_lock);
    return saved;
}

void saving_add_subspace(entry_t *entry, learning_t *learning, const summary_t *summary,
                         const tricg_subspace *subspace, proto_error *error)
{
    if (!entry->store) {
        return;
    }
    store_consent_t consent = {store_is_current, &learning->abandoned, NULL};
    pthread_mutex_lock(&entry->saving_lock);
    bool has_image =
        entry->saved_factored ||
        save_system(entry, entry->system, learning, atomic_load(&entry->method), consent, error);
    pthread_mutex_unlock(&entry->saving_lock);
    if (has_image) {
        store_save_subspace(entry->store, &learning->label, summary, subspace, &learning->abandoned,
                            error);
    }
}
