/* Changing the folder. */
#include "store/store.h"

#include "base/log.h"
#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

file_name_t store_name(const char *stem, file_kind_t kind)
{
    file_name_t name;
    snprintf(name.text, sizeof name.text, "%.*s.%s", LABEL_DIGITS, stem,
             kind == FILE_SYSTEM ? "system" : "subspace");
    return name;
}

/* A new folder is lost with all that it holds, unless its parent is synced. */
static void sync_parent(int folder)
{
    int parent = openat(folder, "..", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (parent >= 0) {
        fsync(parent);
        close(parent);
    }
}

static void make_folders(const char *path)
{
    char *partial = strdup(path);
    for (char *slash = partial; slash && *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(partial, 0700);
        *slash = '/';
    }
    free(partial);
}

bool store_open(store_t *store, const char *path, proto_error *error)
{
    *store =
        (store_t){.path = path, .folder = -1, .lock = -1, .renaming = PTHREAD_MUTEX_INITIALIZER};
    if (!path) {
        return true;
    }
    make_folders(path);
    if ((mkdir(path, 0700) != 0 && errno != EEXIST) ||
        (store->folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0 ||
        (store->lock =
             openat(store->folder, "lock", O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600)) < 0) {
        return proto_fail(error, PROTO_STORAGE, "cannot use %s as the state folder: %s", path,
                          strerror(errno));
    }
    sync_parent(store->folder);
    return process_lock(store->lock, path) ||
           proto_fail(error, PROTO_EXISTS, "another tricgd is using the state folder %s", path);
}

void store_close(store_t *store)
{
    if (store->path && store->lock >= 0) {
        close(store->lock);
    }
    if (store->path && store->folder >= 0) {
        close(store->folder);
    }
}

/* A file on its way in. */
typedef struct draft {
    state_file_t file;
    file_name_t name;
} draft_t;

/* Takes over the header. */
static void begin_draft(const store_t *store, draft_t *draft, cJSON *header)
{
    snprintf(draft->name.text, sizeof draft->name.text, "%s.draft", label_create(NULL).file);
    file_create(&draft->file, store->folder, draft->name.text, header);
    cJSON_Delete(header);
}

static bool refuse_saving(const store_t *store, file_kind_t kind, int failure, proto_error *error)
{
    return proto_fail(error, failure == ENOMEM ? PROTO_NO_MEMORY : PROTO_STORAGE,
                      "cannot save the %s in %s: %s", kind == FILE_SYSTEM ? "system" : "subspace",
                      store->path, strerror(failure));
}

/* Gives the draft its name if it is still wanted once it is on the disk. A load is abandoned under
 * the same lock, so that it cannot put its own file back. */
static bool commit(store_t *store, draft_t *draft, const label_t *of, file_kind_t kind,
                   store_consent_t consent, proto_error *error)
{
    int failure = file_seal(&draft->file, kind);
    pthread_mutex_lock(&store->renaming);
    bool wanted = !failure && consent.is_wanted(consent.context);
    if (wanted &&
        renameat(store->folder, draft->name.text, store->folder, store_name(of->file, kind).text)) {
        failure = errno;
    } else if (wanted && consent.abandoned) {
        atomic_store(consent.abandoned, true);
    }
    pthread_mutex_unlock(&store->renaming);
    if (failure || !wanted) {
        unlinkat(store->folder, draft->name.text, 0);
    } else if (fsync(store->folder) != 0) {
        failure = errno;
    }
    return failure ? refuse_saving(store, kind, failure, error) : wanted;
}

static void remove_subspace(store_t *store, const label_t *of)
{
    pthread_mutex_lock(&store->renaming);
    unlinkat(store->folder, store_name(of->file, FILE_SUBSPACE).text, 0);
    pthread_mutex_unlock(&store->renaming);
}

bool store_save_system(store_t *store, const record_t *record, const tricg_system *system,
                       store_consent_t consent, proto_error *error)
{
    if (!store) {
        return consent.is_wanted(consent.context);
    }
    draft_t draft;
    begin_draft(store, &draft, record_header(record));
    if (tricg_system_save(system, file_write, &draft.file, NULL) != TRICG_OK &&
        !draft.file.failure) {
        draft.file.failure = EINVAL;
    }
    bool saved = commit(store, &draft, &record->label, FILE_SYSTEM, consent, error);
    if (saved && consent.abandoned) {
        remove_subspace(store, &record->label);
    }
    return saved;
}

bool store_is_current(void *abandoned)
{
    return !atomic_load((atomic_bool *)abandoned);
}

void store_save_subspace(store_t *store, const label_t *of, const summary_t *learnt,
                         const tricg_subspace *subspace, atomic_bool *abandoned, proto_error *error)
{
    if (store && store_is_current(abandoned)) {
        draft_t draft;
        begin_draft(store, &draft, summary_header(learnt, of));
        tricg_subspace_save(subspace, file_write, &draft.file, NULL);
        commit(store, &draft, of, FILE_SUBSPACE,
               (store_consent_t){store_is_current, abandoned, NULL}, error);
    }
}

bool store_remove(store_t *store, const label_t *of, atomic_bool *abandoned, proto_error *error)
{
    if (!store) {
        return true;
    }
    pthread_mutex_lock(&store->renaming);
    bool gone =
        unlinkat(store->folder, store_name(of->file, FILE_SYSTEM).text, 0) == 0 || errno == ENOENT;
    int failure = gone ? 0 : errno;
    if (gone && abandoned) {
        atomic_store(abandoned, true);
    }
    pthread_mutex_unlock(&store->renaming);
    if (!gone || fsync(store->folder) != 0) {
        return proto_fail(error, PROTO_STORAGE, "cannot remove the system from %s: %s", store->path,
                          strerror(gone ? errno : failure));
    }
    remove_subspace(store, of);
    store_mark_direct(store, of, false, NULL);
    return true;
}

static file_name_t mark_name(const label_t *of)
{
    file_name_t name;
    snprintf(name.text, sizeof name.text, "%s.direct", of->file);
    return name;
}

void store_mark_direct(store_t *store, const label_t *of, bool direct, const atomic_bool *abandoned)
{
    if (!store) {
        return;
    }
    pthread_mutex_lock(&store->renaming);
    if (!(abandoned && atomic_load(abandoned))) {
        unlinkat(store->folder, mark_name(of).text, 0);
        int file = direct ? openat(store->folder, mark_name(of).text,
                                   O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)
                          : -1;
        if (file >= 0) {
            close(file);
        }
    }
    pthread_mutex_unlock(&store->renaming);
}

bool store_is_marked_direct(const store_t *store, const label_t *of)
{
    return faccessat(store->folder, mark_name(of).text, F_OK, 0) == 0;
}

void store_set_aside(store_t *store, const char *stem, file_kind_t kind, const char *why)
{
    file_name_t name = store_name(stem, kind);
    char aside[sizeof name.text + 32];
    struct stat status;
    int number = 0;
    do {
        snprintf(aside, sizeof aside, "%s.aside-%d", name.text, ++number);
    } while (fstatat(store->folder, aside, &status, AT_SYMLINK_NOFOLLOW) == 0);
    if (renameat(store->folder, name.text, store->folder, aside) == 0) {
        log_error("set aside %s/%s: %s", store->path, aside, why);
    } else if (errno != ENOENT) {
        log_error("ignoring %s/%s, which cannot be set aside: %s", store->path, name.text, why);
    }
}
