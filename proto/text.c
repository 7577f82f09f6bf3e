#include "proto/text.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool proto_check_name(const char *name, const char *what, proto_error *error)
{
    if (!name || !*name) {
        return proto_fail(error, PROTO_INVALID, "the name of the %s is missing", what);
    }
    if (strlen(name) > PROTO_NAME_MAX) {
        return proto_fail(error, PROTO_INVALID, "the name of the %s is longer than %d bytes", what,
                          PROTO_NAME_MAX);
    }
    for (const char *rest = name; *rest; rest += proto_printable_length(rest)) {
        if (proto_printable_length(rest) == 0) {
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
    char copy[PROTO_NUMBER_SIZE];
    *value = strtod(text, &end);
    if (end > text && (*end == 'd' || *end == 'D') && strlen(text) < sizeof copy) { /* Fortran's */
        snprintf(copy, sizeof copy, "%.*se%s", (int)(end - text), text, end + 1);
        text = copy;
        *value = strtod(text, &end);
    }
    leave_c_locale(previous);
    return end != text && *end == '\0' && isfinite(*value);
}
