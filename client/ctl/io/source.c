#include "source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { FIRST_CAPACITY = 1 << 16, LARGEST_READ = 1 << 30, LONGEST_LINE = 1 << 30 };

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
    size_t capacity;
    char *text;
    const char *last_line;
    bool regular;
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

void source_retract(source *input, failure *kept)
{
    if (kept) {
        *kept = *input->why;
    }
    input->why->message[0] = '\0';
    input->failed = false;
    input->line = 0;
}

bool source_failed(const source *input)
{
    return input->failed;
}

/* Turns UTF-16 into ASCII in place. Other characters, but for a minus and a blank, can only be in
 * comments and titles, and become '?'. */
static size_t narrow(char *text, size_t bytes, encoding from)
{
    const size_t low = from == UTF16_BIG;
    for (size_t i = 0; i < bytes / 2; i++) {
        int code = (unsigned char)text[2 * i + 1 - low] << 8 | (unsigned char)text[2 * i + low];
        text[i] = (char)(code < 0x80 ? code : code == 0x2212 ? '-' : code == 0xA0 ? ' ' : '?');
    }
    return bytes / 2;
}

static bool grow(source *input)
{
    size_t capacity = input->capacity ? 2 * input->capacity : FIRST_CAPACITY;
    char *text = realloc(input->text, capacity + 1);
    if (!text) {
        return source_fail(input, "out of memory");
    }
    input->text = text;
    input->capacity = capacity;
    return true;
}

/* Moves the unread text to the front and reads more behind it. */
static bool refill(source *input)
{
    const size_t kept = input->end - input->begin;
    if (2 * kept >= input->capacity && !grow(input)) {
        return false;
    }
    const size_t free_bytes = input->capacity - kept;
    const unsigned room = (free_bytes < LARGEST_READ ? (unsigned)free_bytes : LARGEST_READ) & ~1U;
    if (input->begin > 0) {
        memmove(input->text, input->text + input->begin, kept);
    }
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

/* UTF-16 without its mark still starts with ASCII, so every other byte is zero. */
static bool starts_wide(const source *input, int low)
{
    bool wide = input->end >= 4;
    for (size_t i = 0; wide && i + 1 < input->end && i < 16; i += 2) {
        wide = input->text[i + 1 - low] == 0 && input->text[i + low] >= '\t';
    }
    return wide;
}

static void detect_encoding(source *input)
{
    bool marked = true;
    if (strncmp(input->text, "\xEF\xBB\xBF", 3) == 0) {
        input->begin = 3;
    } else if (strncmp(input->text, "\xFF\xFE", 2) == 0) {
        input->encoding = UTF16_LITTLE;
    } else if (strncmp(input->text, "\xFE\xFF", 2) == 0) {
        input->encoding = UTF16_BIG;
    } else if (starts_wide(input, 0) || starts_wide(input, 1)) {
        input->encoding = input->text[0] ? UTF16_LITTLE : UTF16_BIG;
        marked = false;
    }
    if (input->encoding != BYTES) {
        input->begin = marked;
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
    struct stat status;
    input->regular = !is_stdin && fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
    if (!refill(input)) {
        source_close(input);
        return NULL;
    }
    detect_encoding(input);
    return input;
}

void source_close(source *input)
{
    gzclose(input->file);
    free(input->text);
    free(input);
}

const char *source_peek(const source *input, size_t *length)
{
    *length = input->end - input->begin;
    return input->text + input->begin;
}

const char *source_all(source *input, size_t *length)
{
    while (!input->exhausted && refill(input)) {
    }
    return input->failed ? NULL : source_peek(input, length);
}

const char *source_plain_path(const source *input)
{
    return input->regular && gzdirect(input->file) ? input->name : NULL;
}

long long source_line_number(const source *input)
{
    return input->line;
}

const char *source_whole_line(const source *input)
{
    return input->last_line;
}

void source_blame(source *input, long long line)
{
    input->line = line;
}

/* Word processors and spreadsheets have their own minus and blanks. DOS ends a file with ^Z. */
static void simplify(char *text)
{
    char *to = text;
    for (const char *from = text; *from;) {
        size_t minus = strncmp(from, "\xE2\x88\x92", 3) == 0 ? 3 : 0;
        size_t blank = strncmp(from, "\xC2\xA0", 2) == 0 ? 2 : *from == '\x1A' || *from == '\xA0';
        *to++ = (char)(minus ? '-' : blank ? ' ' : *from);
        from += minus ? minus : blank ? blank : 1;
    }
    *to = '\0';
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
        if (length > LONGEST_LINE) {
            input->line++;
            source_fail(input, "the line is longer than %d bytes", LONGEST_LINE);
            break;
        }
        if (!ended && !input->exhausted) {
            refill(input);
            continue;
        }
        if (!ended && length == 0) {
            break;
        }
        input->line++;
        if (ended && line[length] == '\0') {
            source_fail(input,
                        "not a text file: it holds a NUL byte; if it is raw binary, save it with "
                        "numpy.save or as text");
            break;
        }
        input->after_return = line[length] == '\r';
        input->begin += length + ended;
        line[length] = '\0';
        if (strpbrk(line, "\xE2\xA0\x1A")) {
            simplify(line);
        }
        return line;
    }
    return NULL;
}

const char *source_line(source *input)
{
    for (const char *line = any_line(input); line; line = any_line(input)) {
        input->last_line = line;
        while (*line == ' ' || *line == '\t') {
            line++;
        }
        if (*line != '\0') {
            return line;
        }
    }
    return NULL;
}
