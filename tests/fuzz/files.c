/* tricgctl's file readers, for each use of a file and with each flag that says how to read it. */
#include "fuzz.h"
#include "io/read.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* HDF5 is not ours to fuzz, and a long repeat count rightly takes much memory. */
static bool is_left_out(const char *path)
{
    failure why;
    size_t length = 0;
    source *input = source_open(path, &why);
    const char *bytes = input ? source_all(input, &length) : NULL;
    bool found = bytes && strncmp(bytes, "MATLAB 7", 8) == 0;
    for (size_t i = 0, digits = 0; bytes && i < length; i++) {
        found |= bytes[i] == '*' && digits > 3 && digits < 10;
        digits = bytes[i] >= '0' && bytes[i] <= '9' ? digits + 1 : 0;
    }
    if (input) {
        source_close(input);
    }
    return found;
}

static void check_reading(const char *path, reading how, int64_t length)
{
    matrix X;
    failure why = {""};
    const bool done = matrix_read(path, &how, &X, &why);
    require(done == !why.message[0]);
    if (done && how.wanted == CONTENT_VECTORS) {
        reading_fit(&how, &X, length);
    }
    for (size_t e = 0; done && e < X.count; e++) {
        require(X.row[e] >= 0 && X.row[e] < X.rows && X.col[e] >= 0 && X.col[e] < X.cols &&
                isfinite(X.value[e]));
    }
    matrix_free(&X);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[32];
    int file = memfd_create("input", 0);
    require(write(file, data, size) == (ssize_t)size);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if (!is_left_out(path)) {
        const int64_t length = 1 + (int64_t)size % 6;
        for (content wanted = CONTENT_MATRIX; wanted <= CONTENT_VECTORS; wanted++) {
            check_reading(path, (reading){wanted, .role = "A"}, length);
        }
        check_reading(path, (reading){size % 3, "A", .said = (unsigned)size % 64}, length);
        strncat(path, ":A", 3);
        check_reading(path, (reading){CONTENT_MATRIX, .role = "A"}, length);
    }
    close(file);
    return 0;
}
