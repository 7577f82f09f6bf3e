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

file_name store_name(const char *stem, file_kind kind)
{
    file_name name;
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

bool store_open(store *S, const char *path, proto_error *error)
{
    *S = (store){.path = path, .folder = -1, .lock = -1, .renaming = PTHREAD_MUTEX_INITIALIZER};
    if (!path) {
        return true;
    }
    make_folders(path);
    if ((mkdir(path, 0700) != 0 && errno != EEXIST) ||
        (S->folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)) < 0 ||
        (S->lock = openat(S->folder, "lock", O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600)) <
            0) {
        return proto_fail(error, PROTO_STORAGE, "cannot use %s as the state folder: %s", path,
                          strerror(errno));
    }
    sync_parent(S->folder);
    return process_lock(S->lock) ||
           proto_fail(error, PROTO_EXISTS, "another tricgd is using the state folder %s", path);
}

void store_close(store *S)
{
    if (S->path && S->lock >= 0) {
        close(S->lock);
    }
    if (S->path && S->folder >= 0) {
        close(S->folder);
    }
}

/* A file on its way in. */
typedef struct draft {
    state_file file;
    file_name name;
} draft;

/* Takes over the header. */
static void begin_draft(const store *S, draft *D, cJSON *header)
{
    snprintf(D->name.text, sizeof D->name.text, "%s.draft", label_create(NULL).file);
    file_create(&D->file, S->folder, D->name.text, header);
    cJSON_Delete(header);
}

static bool commit(store *S, draft *D, const label *of, file_kind kind,
                   const atomic_bool *abandoned, proto_error *error)
{
    int failure = file_seal(&D->file, kind);
    pthread_mutex_lock(&S->renaming);
    bool wanted = !failure && !(abandoned && atomic_load(abandoned));
    if (wanted && renameat(S->folder, D->name.text, S->folder, store_name(of->file, kind).text)) {
        failure = errno;
    }
    pthread_mutex_unlock(&S->renaming);
    if (failure || !wanted) {
        unlinkat(S->folder, D->name.text, 0);
    } else if (fsync(S->folder) != 0) {
        failure = errno;
    }
    return !failure ||
           proto_fail(error, failure == ENOMEM ? PROTO_NO_MEMORY : PROTO_STORAGE,
                      "cannot save the %s in %s: %s", kind == FILE_SYSTEM ? "system" : "subspace",
                      S->path, strerror(failure));
}

static void end_load(store *S, const label *of, atomic_bool *abandoned)
{
    if (abandoned) {
        atomic_store(abandoned, true);
    }
    pthread_mutex_lock(&S->renaming);
    unlinkat(S->folder, store_name(of->file, FILE_SUBSPACE).text, 0);
    pthread_mutex_unlock(&S->renaming);
}

bool store_save_system(store *S, const record *R, const tricg_system *system,
                       atomic_bool *abandoned, proto_error *error)
{
    if (!S->path) {
        return true;
    }
    draft D;
    begin_draft(S, &D, record_header(R));
    if (tricg_system_save(system, file_write, &D.file, NULL) != TRICG_OK && !D.file.failure) {
        D.file.failure = EINVAL;
    }
    bool saved = commit(S, &D, &R->label, FILE_SYSTEM, NULL, error);
    if (saved) {
        end_load(S, &R->label, abandoned);
    }
    return saved;
}

bool store_save_subspace(store *S, const label *of, const summary *learnt,
                         const tricg_subspace *subspace, const atomic_bool *abandoned,
                         proto_error *error)
{
    if (!S->path || atomic_load(abandoned)) {
        return true;
    }
    draft D;
    begin_draft(S, &D, summary_header(learnt, of));
    tricg_subspace_save(subspace, file_write, &D.file, NULL);
    return commit(S, &D, of, FILE_SUBSPACE, abandoned, error);
}

bool store_remove(store *S, const label *of, atomic_bool *abandoned, proto_error *error)
{
    if (!S->path) {
        return true;
    }
    if ((unlinkat(S->folder, store_name(of->file, FILE_SYSTEM).text, 0) != 0 && errno != ENOENT) ||
        fsync(S->folder) != 0) {
        return proto_fail(error, PROTO_STORAGE, "cannot remove the system from %s: %s", S->path,
                          strerror(errno));
    }
    end_load(S, of, abandoned);
    store_mark_direct(S, of, false, NULL);
    return true;
}

static file_name mark_name(const label *of)
{
    file_name name;
    snprintf(name.text, sizeof name.text, "%s.direct", of->file);
    return name;
}

void store_mark_direct(store *S, const label *of, bool direct, const atomic_bool *abandoned)
{
    if (!S->path) {
        return;
    }
    pthread_mutex_lock(&S->renaming);
    if (!(abandoned && atomic_load(abandoned))) {
        unlinkat(S->folder, mark_name(of).text, 0);
        int file = direct ? openat(S->folder, mark_name(of).text,
                                   O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)
                          : -1;
        if (file >= 0) {
            close(file);
        }
    }
    pthread_mutex_unlock(&S->renaming);
}

bool store_is_marked_direct(const store *S, const label *of)
{
    return faccessat(S->folder, mark_name(of).text, F_OK, 0) == 0;
}

void store_set_aside(store *S, const char *stem, file_kind kind, const char *why)
{
    file_name name = store_name(stem, kind);
    char aside[sizeof name.text + 32];
    struct stat status;
    int number = 0;
    do {
        snprintf(aside, sizeof aside, "%s.aside-%d", name.text, ++number);
    } while (fstatat(S->folder, aside, &status, AT_SYMLINK_NOFOLLOW) == 0);
    if (renameat(S->folder, name.text, S->folder, aside) == 0) {
        log_error("set aside %s/%s: %s", S->path, aside, why);
    } else if (errno != ENOENT) {
        log_error("ignoring %s/%s, which cannot be set aside: %s", S->path, name.text, why);
    }
}
