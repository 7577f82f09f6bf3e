/* tricgctl's file readers, as a matrix and as vectors. MATLAB's files are matio's to parse. */
#include "fuzz.h"
#include "io/read.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool is_matlab(const char *path)
{
    failure why;
    size_t length = 0;
    source *input = source_open(path, &why);
    const char *start = input ? source_peek(input, &length) : "";
    bool is_petsc = length >= 7 && memcmp(start, "\0\0\0\0\0\x12\x7b", 7) == 0;
    bool found = strncmp(start, "MATLAB", 6) == 0 ||
                 (length > 4 && memcmp(start + 1, "\0\0", 3) == 0 && !is_petsc);
    if (input) {
        source_close(input);
    }
    return found;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char path[32];
    int file = memfd_create("input", 0);
    require(write(file, data, size) == (ssize_t)size);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    for (content wanted = CONTENT_MATRIX; wanted <= CONTENT_VECTORS && !is_matlab(path); wanted++) {
        matrix X;
        failure why = {""};
        bool done = matrix_read(path, wanted, &X, &why);
        require(done == !why.message[0]);
        for (size_t e = 0; done && e < X.count; e++) {
            require(X.row[e] >= 0 && X.row[e] < X.rows && X.col[e] >= 0 && X.col[e] < X.cols &&
                    isfinite(X.value[e]));
        }
        matrix_free(&X);
    }
    close(file);
    return 0;
}
