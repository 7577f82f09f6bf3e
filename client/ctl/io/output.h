/* Where results go. A regular file is replaced in one step, so that it is either as it was or
 * complete. Devices, pipes and open descriptors are written in place; "-" is standard output. */
#ifndef CTL_OUTPUT_H
#define CTL_OUTPUT_H

#include "failure.h"

#include <stdint.h>
#include <stdio.h>

/* Finds out whether `path` can be written, and changes nothing. */
bool output_check(const char *path, failure *why);

/* Whether the output would mix with what the program prints to a file or pipe. */
bool output_is_stdout(const char *path);

/* Whether writing the first would replace the second, by whatever name, be it there yet or not. */
bool output_would_replace(const char *path, const char *other);

/* Has `print` fill the file. */
bool output_print(const char *path, void (*print)(FILE *, const void *), const void *context,
                  failure *why);

/* Like output_check, for a file that output_write can make, and for SVG. */
bool output_check_format(const char *path, failure *why);
bool output_check_plot(const char *path, failure *why);

/* Writes column-major values: as .npy, .csv or .txt if the path ends so, or else as Matrix Market.
 */
bool output_write(const char *path, int64_t rows, int64_t cols, const double *values, failure *why);

#endif
