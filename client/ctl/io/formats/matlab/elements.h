/* The pieces of a MAT-file of level 5. Each has a type and a length, and an array is made of more.
 */
#ifndef CTL_ELEMENTS_H
#define CTL_ELEMENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct element {
    uint32_t type; /* one of matio's MAT_T_; zero if there is no whole element */
    const unsigned char *data;
    size_t bytes;
    bool big_endian;
} element;

/* Takes the first element out of the data of `rest`. If it is cut short, `partial` takes what
 * there is. */
element element_take(element *rest, bool partial);

/* Its 32-bit number at `index`, or zero beyond the end. */
uint32_t element_word(element words, size_t index);

/* How many numbers it holds, or -1 if it holds none. */
int64_t element_count(element numbers);

/* Inflates a compressed element, but no more than `most` bytes, into *storage for the caller to
 * free. Whatever came out is returned; its type is zero unless the stream ended well. */
element element_inflate(element packed, size_t most, unsigned char **storage);

#endif
