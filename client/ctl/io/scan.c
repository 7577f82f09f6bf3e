#include "scan.h"

#include "number.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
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

bool scan_integer(source *input, const char **cursor, const char *what, int64_t least, int64_t most,
                  int64_t *value)
{
    const word found = scan_word(cursor);
    if (found.length == 0) {
        return source_fail(input, "the %s is missing", what);
    }
    double number = 0;
    if (!number_parse(found.text, found.length, &number) || number != floor(number)) {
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
    if (!number_parse(found.text, found.length, value)) {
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
