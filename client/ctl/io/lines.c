#include "lines.h"

#include <stdlib.h>
#include <string.h>

bool lines_read(source *input, lines *all)
{
    *all = (lines){0};
    size_t capacity = 0;
    for (const char *text; (text = source_line(input));) {
        if (all->count == capacity) {
            capacity = 2 * capacity + 256;
            text_line *longer = reallocarray(all->line, capacity, sizeof *longer);
            if (!longer) {
                return source_fail(input, "out of memory");
            }
            all->line = longer;
        }
        char *copy = strdup(text);
        if (!copy) {
            return source_fail(input, "out of memory");
        }
        const char *whole = source_whole_line(input);
        all->line[all->count++] = (text_line){copy, source_line_number(input), 0, whole != text,
                                              (unsigned char)strspn(whole, "\t")};
    }
    return !source_failed(input);
}

void lines_free(lines *all)
{
    for (size_t i = 0; i < all->count; i++) {
        free(all->line[i].text);
    }
    free(all->line);
}
