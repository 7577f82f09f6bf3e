#include "output.h"

#include "formats/formats.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

/* A new file beside the one that it will replace. */
typedef struct draft {
    char path[PATH_MAX + 32];
    char target[PATH_MAX]; /* with symbolic links followed */
} draft;

static bool cannot_write(const char *path, failure *why)
{
    return failure_set(why, "%s: cannot write: %s", path, strerror(errno));
}

bool output_is_stdout(const char *path)
{
    struct stat named;
    struct stat ours;
    return strcmp(path, "-") == 0 ||
           (stat(path, &named) == 0 && fstat(STDOUT_FILENO, &ours) == 0 &&
            !S_ISCHR(named.st_mode) && named.st_dev == ours.st_dev && named.st_ino == ours.st_ino);
}

static bool names_descriptor(const char *path)
{
    return strcmp(path, "/dev/stderr") == 0 || strncmp(path, "/dev/fd/", 8) == 0 ||
           strncmp(path, "/proc/", 6) == 0;
}

static bool is_written_in_place(const char *path)
{
    struct stat status;
    return names_descriptor(path) || (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
}

/* Unlike realpath, this also follows a link to a file that does not exist yet. */
static bool follow_links(const char *path, char target[PATH_MAX])
{
    int length = snprintf(target, PATH_MAX, "%s", path);
    for (int hops = 0; length < PATH_MAX && hops < 40; hops++) {
        char link[PATH_MAX] = {0};
        if (readlink(target, link, sizeof link - 1) < 0) {
            return errno == EINVAL || (errno == ENOENT && length > 0);
        }
        const char *slash = strrchr(target, '/');
        const int kept = link[0] == '/' || !slash ? 0 : (int)(slash + 1 - target);
        length = kept + snprintf(target + kept, PATH_MAX - kept, "%s", link);
    }
    errno = length < PATH_MAX ? ELOOP : ENAMETOOLONG;
    return false;
}

/* The file, or else its folder and its name in that. */
static bool locate(const char *path, struct stat *status, char name[PATH_MAX])
{
    char target[PATH_MAX];
    name[0] = '\0';
    if (stat(path, status) == 0) {
        return S_ISREG(status->st_mode);
    }
    if (!follow_links(path, target)) {
        return false;
    }
    char *slash = strrchr(target, '/');
    snprintf(name, PATH_MAX, "%s", slash ? slash + 1 : target);
    if (slash) {
        slash[1] = '\0';
    }
    return stat(slash ? target : ".", status) == 0;
}

bool output_would_replace(const char *path, const char *other)
{
    struct stat status[2];
    char name[2][PATH_MAX];
    return strcmp(path, "-") != 0 && strcmp(other, "-") != 0 && !names_descriptor(path) &&
           locate(path, &status[0], name[0]) && locate(other, &status[1], name[1]) &&
           status[0].st_dev == status[1].st_dev && status[0].st_ino == status[1].st_ino &&
           strcmp(name[0], name[1]) == 0;
}

static mode_t mode_for(const char *target)
{
    struct stat status;
    if (stat(target, &status) == 0) {
        return status.st_mode & 0777;
    }
    const mode_t mask = umask(0077);
    umask(mask);
    return 0666 & ~mask;
}

/* Returns NULL with errno set. */
static FILE *open_draft(const char *path, draft *next)
{
    if (!follow_links(path, next->target) || (access(next->target, W_OK) != 0 && errno != ENOENT)) {
        return NULL;
    }
    const char *slash = strrchr(next->target, '/');
    const int folder = slash ? (int)(slash + 1 - next->target) : 0;
    snprintf(next->path, sizeof next->path, "%.*s.tricgctl-XXXXXX", folder, next->target);
    const int fd = mkstemp(next->path);
    if (fd < 0) {
        return NULL;
    }
    fchmod(fd, mode_for(next->target)); /* some file systems have no modes */
    FILE *file = fdopen(fd, "w");
    if (!file) {
        close(fd);
        unlink(next->path);
    }
    return file;
}

bool output_check(const char *path, failure *why)
{
    struct stat status;
    if (output_is_stdout(path)) {
        return true;
    }
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        errno = EISDIR;
        return cannot_write(path, why);
    }
    if (is_written_in_place(path)) {
        return access(path, W_OK) == 0 || cannot_write(path, why);
    }
    draft next;
    FILE *file = open_draft(path, &next);
    if (!file) {
        return cannot_write(path, why);
    }
    fclose(file);
    unlink(next.path);
    return true;
}

static bool is_flushed(FILE *file)
{
    return fflush(file) == 0 && !ferror(file);
}

bool output_print(const char *path, void (*print)(FILE *, const void *), const void *context,
                  failure *why)
{
    if (output_is_stdout(path)) {
        print(stdout, context);
        return is_flushed(stdout) || cannot_write(path, why);
    }
    draft next;
    const bool in_place = is_written_in_place(path);
    FILE *file = in_place ? fopen(path, "a") : open_draft(path, &next);
    if (!file) {
        return cannot_write(path, why);
    }
    print(file, context);
    bool done = (is_flushed(file) && (in_place || fsync(fileno(file)) == 0 || errno == EINVAL)) ||
                cannot_write(path, why);
    if (fclose(file) != 0 && done) {
        done = cannot_write(path, why);
    }
    if (in_place) {
        return done;
    }
    if (done && rename(next.path, next.target) != 0) {
        done = cannot_write(path, why);
    }
    if (!done) {
        unlink(next.path);
    }
    return done;
}

static bool ends_in(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

bool output_check_format(const char *path, failure *why)
{
    if (ends_in(path, ".mat") || ends_in(path, ".npz") || ends_in(path, ".gz") ||
        ends_in(path, ".xlsx")) {
        return failure_set(why, "%s: cannot write that format; use .mtx, .npy, .csv or .txt", path);
    }
    return output_check(path, why);
}

bool output_check_plot(const char *path, failure *why)
{
    static const char *const OTHERS[] = {".png", ".pdf", ".jpg",  ".jpeg", ".eps",  ".ps",
                                         ".gif", ".tif", ".tiff", ".bmp",  ".webp", ".svgz"};
    for (size_t i = 0; i < sizeof OTHERS / sizeof *OTHERS; i++) {
        if (ends_in(path, OTHERS[i])) {
            return failure_set(why, "%s: plots are written only as SVG; use .svg", path);
        }
    }
    return output_check(path, why);
}

typedef struct block {
    void (*write)(FILE *, int64_t, int64_t, const double *);
    int64_t rows, cols;
    const double *values;
} block;

static void print_block(FILE *file, const void *context)
{
    const block *B = context;
    B->write(file, B->rows, B->cols, B->values);
}

bool output_write(const char *path, int64_t rows, int64_t cols, const double *values, failure *why)
{
    block B = {ends_in(path, ".npy")   ? npy_write
               : ends_in(path, ".csv") ? csv_write
               : ends_in(path, ".txt") ? text_write
                                       : market_write,
               rows, cols, values};
    return output_print(path, print_block, &B, why);
}
