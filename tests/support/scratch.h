/* A private working folder for a test program, and small files in it. */
#ifndef TESTS_SCRATCH_H
#define TESTS_SCRATCH_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* cmocka fixtures: make the folder and move into it; remove it with all that it holds. */
int scratch_enter(void **state);
int scratch_leave(void **state);

void write_bytes(const char *path, const void *bytes, size_t count);
void write_text(const char *path, const char *text);
void read_text(const char *path, char *text, size_t capacity);
int count_entries(const char *folder);

void assert_contains(const char *text, const char *part);

#endif
