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

static bool is_stamped(const state_file_t *file, const label_t *of)
{
    const char *stamp = json_text(file->header, "stamp");
    return stamp && strcmp(stamp, of->stamp) == 0;
}

/* A wrong checksum explains whatever else was found. */
static file_status_t finish_reading(state_file_t *file, file_status_t found, proto_error *error)
{
    proto_error fault;
    file_status_t whole = file_end(file, &fault);
    if (whole != FILE_GOOD) {
        *error = fault;
    }
    return whole ? whole : found;
}

/* Sets a bad file aside, and a system's subspace with it. Puts the file's name in the error. */
static file_status_t report_status(store_t *store, const char *stem, file_kind_t kind,
                                   file_status_t found, proto_error *error)
{
    if (found == FILE_GOOD) {
        return found;
    }
    proto_error cause = *error;
    if (found == FILE_BAD) {
        store_set_aside(store, stem, kind, cause.message);
    }
    if (found == FILE_BAD && kind == FILE_SYSTEM) {
        store_set_aside(store, stem, FILE_SUBSPACE, "its system is set aside");
    }
    proto_set_error(error, cause.code == PROTO_NO_MEMORY ? PROTO_NO_MEMORY : PROTO_STORAGE,
                    "cannot read %s/%s: %s", store->path, store_name(stem, kind).text,
                    cause.message);
    return found;
}

static file_status_t status_of(tricg_code code, const tricg_error *cause, proto_error *error)
{
    if (code == TRICG_OK) {
        return FILE_GOOD;
    }
    proto_set_error(error, code == TRICG_NO_MEMORY ? PROTO_NO_MEMORY : PROTO_STORAGE, "%s",
                    cause->message);
    return code == TRICG_NO_MEMORY ? FILE_UNREADABLE : FILE_BAD;
}

/* A file of another load counts as missing. */
static file_status_t begin_stamped(store_t *store, state_file_t *file, const label_t *of,
                                   file_kind_t kind, proto_error *error)
{
    file_status_t found =
        file_begin(file, store->folder, store_name(of->file, kind).text, kind, error);
    if (found == FILE_GOOD && !is_stamped(file, of)) {
        proto_set_error(error, PROTO_STORAGE, "it is of another load");
        found = finish_reading(file, FILE_MISSING, error);
    }
    return found;
}

file_status_t store_read_system(store_t *store, const label_t *of,
                                const tricg_system_options *options, tricg_system **system,
                                proto_error *error)
{
    state_file_t file;
    tricg_error cause;
    *system = NULL;
    file_status_t found = begin_stamped(store, &file, of, FILE_SYSTEM, error);
    if (found == FILE_GOOD) {
        tricg_code code =
            tricg_system_restore(system, file_read, &file, file.image_bytes, options, &cause);
        found = finish_reading(&file, status_of(code, &cause, error), error);
    }
    if (found != FILE_GOOD) {
        tricg_system_free(*system);
        *system = NULL;
    }
    return report_status(store, of->file, FILE_SYSTEM, found, error);
}

file_status_t store_read_subspace(store_t *store, const label_t *of,
                                  const tricg_system_options *options, const tricg_system *system,
                                  tricg_subspace **subspace, bool *finished, proto_error *error)
{
    state_file_t file;
    tricg_error cause = {.message = "there is no memory for it"};
    *subspace = NULL;
    file_status_t found = begin_stamped(store, &file, of, FILE_SUBSPACE, error);
    if (found == FILE_GOOD) {
        *finished = json_flag(file.header, "finished");
        tricg_code code =
            options->admit && !options->admit(options->context, file.image_bytes, "the subspace")
                ? TRICG_NO_MEMORY
                : tricg_subspace_restore(subspace, system, file_read, &file, file.image_bytes,
                                         &cause);
        found = finish_reading(&file, status_of(code, &cause, error), error);
    }
    if (found != FILE_GOOD) {
        tricg_subspace_free(*subspace);
        *subspace = NULL;
    }
    return report_status(store, of->file, FILE_SUBSPACE, found, error);
}

static bool check_subspace(store_t *store, const label_t *of, summary_t *learnt)
{
    state_file_t file;
    proto_error error;
    file_status_t found = begin_stamped(store, &file, of, FILE_SUBSPACE, &error);
    if (found == FILE_GOOD) {
        found = finish_reading(
            &file, summary_read(learnt, file.header, &error) ? FILE_GOOD : FILE_BAD, &error);
    }
    if (report_status(store, of->file, FILE_SUBSPACE, found, &error) == FILE_UNREADABLE) {
        log_error("%s", error.message);
    }
    return found == FILE_GOOD;
}

static void check_system(store_t *store, const char *name, store_visitor_t visit, void *context)
{
    state_file_t file;
    proto_error error;
    record_t record = {0};
    memcpy(record.label.file, name, LABEL_DIGITS);
    file_status_t found = file_begin(&file, store->folder, name, FILE_SYSTEM, &error);
    if (found == FILE_GOOD) {
        found = finish_reading(
            &file, record_read(&record, file.header, &error) ? FILE_GOOD : FILE_BAD, &error);
    }
    summary_t learnt;
    if (found == FILE_GOOD) {
        found = visit(context, &record,
                      check_subspace(store, &record.label, &learnt) ? &learnt : NULL, &error);
    } else {
        cJSON_Delete(record.description);
    }
    if (report_status(store, record.label.file, FILE_SYSTEM, found, &error) == FILE_UNREADABLE) {
        log_error("%s", error.message);
    }
}

static bool has_ending(const char *name, const char *ending)
{
    return strspn(name, "0123456789abcdef") == LABEL_DIGITS &&
           strcmp(name + LABEL_DIGITS, ending) == 0;
}

bool store_scan(store_t *store, store_visitor_t visit, void *context, proto_error *error)
{
    struct dirent **names;
    int count = store->path ? scandirat(store->folder, ".", &names, NULL, alphasort) : 0;
    if (count < 0) {
        return proto_fail(error, PROTO_STORAGE, "cannot list %s: %s", store->path, strerror(errno));
    }
    for (int i = 0; i < count; i++) {
        const char *name = names[i]->d_name;
        if (has_ending(name, ".draft")) { /* never acknowledged */
            unlinkat(store->folder, name, 0);
        } else if (has_ending(name, ".system")) {
            check_system(store, name, visit, context);
        } else if (has_ending(name, ".subspace") &&
                   faccessat(store->folder, store_name(name, FILE_SYSTEM).text, F_OK, 0) != 0 &&
                   errno == ENOENT) {
            store_set_aside(store, name, FILE_SUBSPACE, "it has no system");
        }
        free(names[i]);
    }
    if (store->path) {
        free(names);
    }
    return true;
}
