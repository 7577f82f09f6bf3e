/* Formats that are not read. These return what the file is and how to save it instead, or NULL. */
#ifndef CTL_FOREIGN_H
#define CTL_FOREIGN_H

#include <stddef.h>

/* By a signature, which is certain. `start` has a NUL after its `length` bytes. */
const char *foreign_format(const char *start, size_t length);

/* By its look, which a title might share: only for text that could not be read as a table. */
const char *foreign_text(const char *start);

#endif
