#include "source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

enum {
    CAPACITY = 1 << 20 /* also the longest line */
};

typedef enum encoding {
    BYTES,
    UTF16_LITTLE,
    UTF16_BIG,
} encoding;

struct source {
    gzFile file; /* zlib passes plain files through */
    const char *name;
    failure *why;
    encoding encoding;
    bool failed, exhausted;
    bool after_return; /* the last line ended in CR, so that an LF now ends nothing */
    long long line;
    size_t begin, end; /* the unread part of text; text[end] is NUL */
    char text[CAPACITY + 1];
};

bool source_fail(source *input, const char *format, ...)
{
    if (input->failed) {
        return false;
    }
    input->failed = true;
    char cause[sizeof input->why->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (input->line == 0) {
        return failure_set(input->why, "%s: %s", input->name, cause);
    }
    return failure_set(input->why, "%s:%lld: %s", input->name, input->line, cause);
}

bool source_failed(const source *input)
{
    return input->failed;
}

/* Turns UTF-16 into ASCII in place. Other characters can only be in comments, and become '?'. */
static size_t narrow(char *text, size_t bytes, encoding from)
{
    const size_t low = from == UTF16_BIG;
    for (size_t i = 0; i < bytes / 2; i++) {
        if (text[2 * i + 1 - low] == 0) {
            text[i] = text[2 * i + low];
        } else {
            text[i] = '?';
        }
    }
    return bytes / 2;
}

/* Moves the unread text to the front and reads more behind it. */
static bool refill(source *input)
{
    const size_t kept = input->end - input->begin;
    const unsigned room = (unsigned)(CAPACITY - kept) & ~1U;
    if (room == 0) {
        input->line++;
        return source_fail(input, "the line is longer than %d bytes", CAPACITY);
    }
    memmove(input->text, input->text + input->begin, kept);
    const int got = gzread(input->file, input->text + kept, room);
    const int cause = errno;
    int state = Z_OK;
    gzerror(input->file, &state);
    if (state == Z_ERRNO) {
        return source_fail(input, "cannot read: %s", strerror(cause));
    }
    if (got < 0 || state != Z_OK) {
        return source_fail(input, "the gzip data is %s",
                           state == Z_BUF_ERROR ? "cut short" : "damaged");
    }
    size_t added = (size_t)got;
    if (input->encoding != BYTES) {
        added = narrow(input->text + kept, added, input->encoding);
    }
    input->exhausted = got == 0;
    input->begin = 0;
    input->end = kept + added;
    input->text[input->end] = '\0';
    return true;
}

static void obey_byte_order_mark(source *input)
{
    if (strncmp(input->text, "\xEF\xBB\xBF", 3) == 0) {
        input->begin = 3;
    } else if (strncmp(input->text, "\xFF\xFE", 2) == 0) {
        input->encoding = UTF16_LITTLE;
    } else if (strncmp(input->text, "\xFE\xFF", 2) == 0) {
        input->encoding = UTF16_BIG;
    }
    if (input->encoding != BYTES) {
        input->begin = 1;
        input->end = narrow(input->text, input->end, input->encoding);
        input->text[input->end] = '\0';
    }
}

source *source_open(const char *path, failure *why)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    const char *name = is_stdin ? "standard input" : path;
    const int fd = is_stdin ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        failure_set(why, "%s: cannot open: %s", name, strerror(errno));
        return NULL;
    }
    source *input = calloc(1, sizeof *input);
    gzFile file = input ? gzdopen(fd, "rb") : NULL;
    if (!file) {
        failure_set(why, "%s: out of memory", name);
        close(fd);
        free(input);
        return NULL;
    }
    input->file = file;
    input->name = name;
    input->why = why;
    if (!refill(input)) {
        source_close(input);
        return NULL;
    }
    obey_byte_order_mark(input);
    return input;
}

void source_close(source *input)
{
    gzclose(input->file);
    free(input);
}

static const char *any_line(source *input)
{
    while (!input->failed) {
        if (input->after_return && input->begin < input->end) {
            input->begin += input->text[input->begin] == '\n';
            input->after_return = false;
        }
        char *line = input->text + input->begin;
        const size_t length = strcspn(line, "\r\n");
        const bool ended = input->begin + length < input->end;
        if (!ended && !input->exhausted) {
            refill(input);
            continue;
        }
        if (!ended && length == 0) {
            break;
        }
        input->line++;
        if (ended && line[length] == '\0') {
            source_fail(input, "not a text file: it holds a NUL byte");
            break;
        }
        input->after_return = line[length] == '\r';
        input->begin += length + ended;
        line[length] = '\0';
        return line;
    }
    return NULL;
}

const char *source_line(source *input)
{
    for (const char *line = any_line(input); line; line = any_line(input)) {
        while (*line == ' ' || *line == '\t') {
            line++;
        }
        if (*line != '\0') {
            return line;
        }
    }
    return NULL;
}
