/* Reporting failure, and reading the public structs that may grow. */
#ifndef TCG_ERROR_H
#define TCG_ERROR_H

#include "tricg.h"

__attribute__((format(printf, 3, 4))) void tcg_set_error(tricg_error *error, tricg_code code,
                                                         const char *format, ...);

/* Fills *error, if there is one, and evaluates to the code. */
#define tcg_fail(error, code, ...) (tcg_set_error(error, code, __VA_ARGS__), (code))

#define tcg_no_memory(error, what) tcg_fail(error, TRICG_NO_MEMORY, "out of memory for %s", what)

/* Copies a caller's struct of any release into ours; fields that it lacks become zero, and so do
 * all of them if it is NULL. Fails if its size is unset, or if it uses fields that we lack. */
tricg_code tcg_read_sized(void *ours, size_t our_size, const void *theirs, const char *what,
                          tricg_error *error);

/* Copies as much of our struct as the caller's has room for, keeping the caller's size. */
void tcg_write_sized(void *theirs, const void *ours, size_t our_size);

#endif
