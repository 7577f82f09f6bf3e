/* MATLAB's .mat files of any version. */
#include "decode.h"
#include "io/formats/formats.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool is_hdf5(const void *bytes)
{
    return strncmp(bytes, "MATLAB 7.3 MAT", 14) == 0 || strncmp(bytes, "MATLAB 7.0 MAT", 14) == 0;
}

bool matlab_recognise(const char *start, size_t length)
{
    return level5_recognise(start, length) || is_hdf5(start) || level4_recognise(start, length);
}

static bool is_written(source *input, FILE *copy)
{
    return (copy && fflush(copy) == 0 && !ferror(copy)) ||
           source_fail(input, "cannot write a temporary file: %s", strerror(errno));
}

/* matio opens only a path, so the one matrix goes by way of a file in memory. */
static bool read_isolated(mat_request *request, matrix *result)
{
    const int descriptor = memfd_create("matrix", MFD_CLOEXEC);
    FILE *alone = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    bool is_list = false;
    const bool ok = is_written(request->input, alone) &&
                    (level5_recognise(request->bytes, request->length)
                         ? level5_isolate(request, alone)
                         : level4_isolate(request, alone, &is_list)) &&
                    is_written(request->input, alone) &&
                    decode_alone(request->input, path, is_list, result);
    if (alone) {
        fclose(alone);
    }
    return ok;
}

/* HDF5 wants a file with a real name, also for what came compressed or from a pipe. */
static bool read_hdf5_copy(mat_request *request, matrix *result)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/tricgctl-XXXXXX", folder && *folder ? folder : "/tmp");
    const int descriptor = mkstemp(path);
    FILE *copy = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
    if (copy) {
        fwrite(request->bytes, 1, request->length, copy);
    }
    const bool ok = is_written(request->input, copy) && decode_hdf5(request, path, result);
    if (copy) {
        fclose(copy);
        unlink(path);
    }
    return ok;
}

bool matlab_read(source *input, reading *how, const char *variable, matrix *result)
{
    char name[256];
    snprintf(name, sizeof name, "%s", variable ? variable : "");
    mat_request request = {input, how, .name = variable ? name : NULL, .fields = name};
    strsep(&request.fields, ".");
    const char *start = source_peek(input, &request.length);
    const bool hdf5 = is_hdf5(start) && !level5_recognise(start, request.length);
    if (hdf5 && source_plain_path(input)) {
        return decode_hdf5(&request, source_plain_path(input), result);
    }
    request.bytes = (const unsigned char *)source_all(input, &request.length);
    return request.bytes && (hdf5 ? read_hdf5_copy : read_isolated)(&request, result);
}
