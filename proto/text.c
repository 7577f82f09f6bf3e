#include "proto/text.h"

#include <locale.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The bytes of the printable character at the start of `text`, or zero if there is none. */
static int printable_length(const char *text)
{
    static const uint32_t SMALLEST[] = {0, 0x20, 0xa0, 0x800, 0x10000};
    const unsigned char *byte = (const unsigned char *)text;
    int length = byte[0] < 0x80   ? 1
                 : byte[0] < 0xc0 ? 0
                 : byte[0] < 0xe0 ? 2
                 : byte[0] < 0xf0 ? 3
                                  : 4;
    uint32_t code = length == 1 ? byte[0] : byte[0] & (0xffU >> length);
    for (int i = 1; i < length; i++) {
        if ((byte[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (byte[i] & 0x3fU);
    }
    bool surrogate = code >= 0xd800 && code < 0xe000;
    bool ends_line = code == 0x2028 || code == 0x2029;
    return code < SMALLEST[length] || code == 0x7f || ends_line || surrogate || code > 0x10ffff
               ? 0
               : length;
}

void proto_make_printable(char *text)
{
    while (*text) {
        int length = printable_length(text);
        if (length == 0) {
            *text++ = '?';
        }
        text += length;
    }
}

bool proto_check_name(const char *name, const char *what, proto_error *error)
{
    if (!name || !*name) {
        return proto_fail(error, PROTO_INVALID, "the name of the %s is missing", what);
    }
    if (strlen(name) > PROTO_NAME_MAX) {
        return proto_fail(error, PROTO_INVALID, "the name of the %s is longer than %d bytes", what,
                          PROTO_NAME_MAX);
    }
    for (const char *rest = name; *rest; rest += printable_length(rest)) {
        if (printable_length(rest) == 0) {
            return proto_fail(error, PROTO_INVALID,
                              "the name of the %s has a control character or is not UTF-8: \"%s\"",
                              what, name);
        }
    }
    return true;
}

/* The C locale is built in, so making it neither allocates nor fails. */
static locale_t enter_c_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t previous)
{
    freelocale(uselocale(previous));
}

void proto_format_number(double value, char text[PROTO_NUMBER_SIZE])
{
    locale_t previous = enter_c_locale();
    snprintf(text, PROTO_NUMBER_SIZE, "%.15g", value);
    if (strtod(text, NULL) != value) {
        snprintf(text, PROTO_NUMBER_SIZE, "%.17g", value);
    }
    leave_c_locale(previous);
}

bool proto_parse_number(const char *text, double *value)
{
    char *end;
    locale_t previous = enter_c_locale();
    *value = strtod(text, &end);
    leave_c_locale(previous);
    return end != text && *end == '\0' && isfinite(*value);
}
