/* Reading the folder, trusting nothing in it. */
#include "base/log.h"
#include "store/store.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_stamped(const state_file *F, const label *of)
{
    const char *stamp = json_text(F->header, "stamp");
    return stamp && strcmp(stamp, of->stamp) == 0;
}

/* A wrong checksum explains whatever else was found. */
static verdict conclude(state_file *F, verdict found, proto_error *error)
{
    proto_error fault;
    verdict whole = file_end(F, &fault);
    if (whole != FILE_GOOD) {
        *error = fault;
    }
    return whole ? whole : found;
}

/* Sets a bad file aside, and a system's subspace with it. Puts the file's name in the error. */
static verdict settle(store *S, const char *stem, file_kind kind, verdict found, proto_error *error)
{
    if (found == FILE_GOOD) {
        return found;
    }
    proto_error cause = *error;
    if (found == FILE_BAD) {
        store_set_aside(S, stem, kind, cause.message);
    }
    if (found == FILE_BAD && kind == FILE_SYSTEM) {
        store_set_aside(S, stem, FILE_SUBSPACE, "its system is set aside");
    }
    proto_set_error(error, cause.code == PROTO_NO_MEMORY ? PROTO_NO_MEMORY : PROTO_STORAGE,
                    "cannot read %s/%s: %s", S->path, store_name(stem, kind).text, cause.message);
    return found;
}

static verdict judge(tricg_code code, const tricg_error *cause, proto_error *error)
{
    if (code == TRICG_OK) {
        return FILE_GOOD;
    }
    proto_set_error(error, code == TRICG_NO_MEMORY ? PROTO_NO_MEMORY : PROTO_STORAGE, "%s",
                    cause->message);
    return code == TRICG_NO_MEMORY ? FILE_UNREADABLE : FILE_BAD;
}

/* A file of another load counts as missing. */
static verdict begin_stamped(store *S, state_file *F, const label *of, file_kind kind,
                             proto_error *error)
{
    verdict found = file_begin(F, S->folder, store_name(of->file, kind).text, kind, error);
    if (found == FILE_GOOD && !is_stamped(F, of)) {
        proto_set_error(error, PROTO_STORAGE, "it is of another load");
        found = conclude(F, FILE_MISSING, error);
    }
    return found;
}

verdict store_read_system(store *S, const label *of, const tricg_system_options *options,
                          tricg_system **system, proto_error *error)
{
    state_file F;
    tricg_error cause;
    *system = NULL;
    verdict found = begin_stamped(S, &F, of, FILE_SYSTEM, error);
    if (found == FILE_GOOD) {
        tricg_code code =
            tricg_system_restore(system, file_read, &F, F.image_bytes, options, &cause);
        found = conclude(&F, judge(code, &cause, error), error);
    }
    if (found != FILE_GOOD) {
        tricg_system_free(*system);
        *system = NULL;
    }
    return settle(S, of->file, FILE_SYSTEM, found, error);
}

verdict store_read_subspace(store *S, const label *of, const tricg_system_options *options,
                            const tricg_system *system, tricg_subspace **subspace, bool *finished,
                            proto_error *error)
{
    state_file F;
    tricg_error cause = {.message = "there is no memory for it"};
    *subspace = NULL;
    verdict found = begin_stamped(S, &F, of, FILE_SUBSPACE, error);
    if (found == FILE_GOOD) {
        *finished = json_flag(F.header, "finished");
        tricg_code code =
            options->admit && !options->admit(options->context, F.image_bytes, "the subspace")
                ? TRICG_NO_MEMORY
                : tricg_subspace_restore(subspace, system, file_read, &F, F.image_bytes, &cause);
        found = conclude(&F, judge(code, &cause, error), error);
    }
    if (found != FILE_GOOD) {
        tricg_subspace_free(*subspace);
        *subspace = NULL;
    }
    return settle(S, of->file, FILE_SUBSPACE, found, error);
}

static bool check_subspace(store *S, const label *of, summary *learnt)
{
    state_file F;
    proto_error error;
    verdict found = begin_stamped(S, &F, of, FILE_SUBSPACE, &error);
    if (found == FILE_GOOD) {
        found = conclude(&F, summary_read(learnt, F.header, &error) ? FILE_GOOD : FILE_BAD, &error);
    }
    if (settle(S, of->file, FILE_SUBSPACE, found, &error) == FILE_UNREADABLE) {
        log_error("%s", error.message);
    }
    return found == FILE_GOOD;
}

static void check_system(store *S, const char *name, store_visitor visit, void *context)
{
    state_file F;
    proto_error error;
    record R = {0};
    memcpy(R.label.file, name, LABEL_DIGITS);
    verdict found = file_begin(&F, S->folder, name, FILE_SYSTEM, &error);
    if (found == FILE_GOOD) {
        found = conclude(&F, record_read(&R, F.header, &error) ? FILE_GOOD : FILE_BAD, &error);
    }
    summary learnt;
    if (found == FILE_GOOD) {
        found = visit(context, &R, check_subspace(S, &R.label, &learnt) ? &learnt : NULL, &error);
    } else {
        cJSON_Delete(R.description);
    }
    if (settle(S, R.label.file, FILE_SYSTEM, found, &error) == FILE_UNREADABLE) {
        log_error("%s", error.message);
    }
}

static bool has_ending(const char *name, const char *ending)
{
    return strspn(name, "0123456789abcdef") == LABEL_DIGITS &&
           strcmp(name + LABEL_DIGITS, ending) == 0;
}

bool store_scan(store *S, store_visitor visit, void *context, proto_error *error)
{
    struct dirent **names;
    int count = S->path ? scandirat(S->folder, ".", &names, NULL, alphasort) : 0;
    if (count < 0) {
        return proto_fail(error, PROTO_STORAGE, "cannot list %s: %s", S->path, strerror(errno));
    }
    for (int i = 0; i < count; i++) {
        const char *name = names[i]->d_name;
        if (has_ending(name, ".draft")) { /* never acknowledged */
            unlinkat(S->folder, name, 0);
        } else if (has_ending(name, ".system")) {
            check_system(S, name, visit, context);
        } else if (has_ending(name, ".subspace") &&
                   faccessat(S->folder, store_name(name, FILE_SYSTEM).text, F_OK, 0) != 0 &&
                   errno == ENOENT) {
            store_set_aside(S, name, FILE_SUBSPACE, "it has no system");
        }
        free(names[i]);
    }
    if (S->path) {
        free(names);
    }
    return true;
}
