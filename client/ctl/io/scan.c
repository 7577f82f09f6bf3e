#include "scan.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_NUMBER = 1100, /* holds any double written out in full */
    EXACT_DIGITS = 15,     /* so many decimal digits fit a double exactly */
};

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

word scan_word(const char **cursor)
{
    const char *begin = *cursor;
    while (is_blank(*begin)) {
        begin++;
    }
    const char *end = begin;
    while (*end != '\0' && !is_blank(*end)) {
        end++;
    }
    *cursor = end;
    return (word){begin, (size_t)(end - begin)};
}

bool word_is(word found, const char *name)
{
    return found.length == strlen(name) && strncasecmp(found.text, name, found.length) == 0;
}

int word_shown(word found)
{
    return found.length < 40 ? (int)found.length : 40;
}

/* Digits with an optional sign and point, where digits / 10^places is one exact division. */
static bool parse_short_decimal(word found, double *value)
{
    const bool negative = found.text[0] == '-';
    int64_t digits = 0;
    int count = 0;
    double scale = 1;
    bool after_point = false;
    for (size_t i = negative; i < found.length; i++) {
        if (is_digit(found.text[i]) && count < EXACT_DIGITS) {
            digits = 10 * digits + (found.text[i] - '0');
            scale *= after_point ? 10 : 1;
            count++;
        } else if (found.text[i] == '.' && !after_point) {
            after_point = true;
        } else {
            return false;
        }
    }
    *value = (double)digits / (negative ? -scale : scale);
    return count > 0;
}

static bool parse_real(word found, double *value)
{
    if (parse_short_decimal(found, value)) {
        return true;
    }
    char *end = NULL;
    *value = strtod(found.text, &end);
    const size_t taken = (size_t)(end - found.text);
    if (taken < found.length && found.length < LONGEST_NUMBER && (*end == 'D' || *end == 'd')) {
        char copy[LONGEST_NUMBER];
        memcpy(copy, found.text, found.length);
        copy[found.length] = '\0';
        copy[taken] = 'e'; /* Fortran's 1.5D+03 */
        *value = strtod(copy, &end);
        return *end == '\0';
    }
    return taken == found.length;
}

bool scan_integer(source *input, const char **cursor, const char *what, int64_t least, int64_t most,
                  int64_t *value)
{
    const word found = scan_word(cursor);
    if (found.length == 0) {
        return source_fail(input, "the %s is missing", what);
    }
    double number = 0;
    if (!parse_real(found, &number) || number != floor(number)) {
        return source_fail(input, "the %s '%.*s' is not a whole number", what, word_shown(found),
                           found.text);
    }
    if (number < (double)least || number > (double)most) {
        return source_fail(input, "the %s %.*s is out of range (%" PRId64 " to %" PRId64 ")", what,
                           word_shown(found), found.text, least, most);
    }
    *value = (int64_t)number;
    return true;
}

bool scan_real(source *input, const char **cursor, double *value)
{
    const word found = scan_word(cursor);
    if (found.length == 0) {
        return source_fail(input, "the value is missing");
    }
    if (!parse_real(found, value)) {
        const bool has_comma = memchr(found.text, ',', found.length) != NULL;
        return source_fail(input, "'%.*s' is not a number%s", word_shown(found), found.text,
                           has_comma ? " (write a decimal point, and blanks between numbers)" : "");
    }
    if (!isfinite(*value)) {
        return source_fail(input, "the value '%.*s' is NaN, infinite or too large for a double",
                           word_shown(found), found.text);
    }
    return true;
}

bool scan_end(source *input, const char **cursor)
{
    const word found = scan_word(cursor);
    if (found.length == 0 || found.text[0] == '%') {
        return true;
    }
    return source_fail(input, "unexpected '%.*s' at the end of the line", word_shown(found),
                       found.text);
}
