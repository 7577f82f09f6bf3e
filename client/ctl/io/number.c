#include "number.h"

#include <float.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_NUMBER = 1100, /* holds any double written out in full */
    MOST_DIGITS = 19,      /* that fit 64 bits */
    EXACT_IN_DOUBLE = 22,  /* powers of ten */
    EXACT_IN_EXTENDED = 27,
};

static const long double POWERS[EXACT_IN_EXTENDED + 1] = {
    1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
    1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
    1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L,
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Two roundings to 64 bits move the value by less than two of its last places. So rounding it again
 * to 53 gives the nearest double, unless the 11 bits that go are that near to half. */
static bool scale_in_extended(uint64_t digits, int exponent, double *value)
{
#if LDBL_MANT_DIG == 64
    int size = abs(exponent);
    if (size > 2 * EXACT_IN_EXTENDED) {
        return false;
    }
    long double scaled = (long double)digits;
    for (int step; size > 0; size -= step) {
        step = size < EXACT_IN_EXTENDED ? size : EXACT_IN_EXTENDED;
        scaled = exponent < 0 ? scaled / POWERS[step] : scaled * POWERS[step];
    }
    uint64_t significand;
    memcpy(&significand, &scaled, sizeof significand);
    *value = (double)scaled;
    return abs((int)(significand & 0x7ff) - 0x400) > 2;
#else
    (void)digits, (void)exponent, (void)value;
    return false;
#endif
}

/* Clinger's case first: both operands are exact, so one operation rounds correctly. */
static bool scale(uint64_t digits, int exponent, double *value)
{
    if (digits >> DBL_MANT_DIG || abs(exponent) > EXACT_IN_DOUBLE) {
        return scale_in_extended(digits, exponent, value);
    }
    double power = (double)POWERS[abs(exponent)];
    *value = exponent < 0 ? (double)digits / power : (double)digits * power;
    return true;
}

/* Appends digits, and counts those from the first that is not zero. */
static const char *take_digits(const char *text, uint64_t *digits, long *count)
{
    uint64_t sum = *digits;
    while (*count == 0 && *text == '0') {
        text++;
    }
    const char *first = text;
    for (; is_digit(*text); text++) {
        sum = 10 * sum + (uint64_t)(*text - '0');
    }
    *digits = sum;
    *count += text - first;
    return text;
}

const char *number_scan(const char *text, double *value)
{
    bool negative = *text == '-';
    text += negative || *text == '+';
    uint64_t digits = 0;
    long count = 0;
    long exponent = 0;
    const char *next = take_digits(text, &digits, &count);
    bool any = next > text;
    if (*next == '.') {
        const char *fraction = next + 1;
        next = take_digits(fraction, &digits, &count);
        exponent = fraction - next;
        any = any || next > fraction;
    }
    if ((*next | 0x20) == 'e' || (*next | 0x20) == 'd') {
        bool down = *++next == '-';
        const char *first = next + (down || *next == '+');
        uint64_t power = 0;
        long places = 0;
        next = take_digits(first, &power, &places);
        any = any && next > first && places <= 3;
        exponent += any ? (down ? -1 : 1) * (long)power : 0;
    }
    if (!any || count > MOST_DIGITS || labs(exponent) > 999 ||
        !scale(digits, (int)exponent, value)) {
        return NULL;
    }
    *value = negative ? -*value : *value;
    return next;
}

/* Fortran writes 1.5D+03, and leaves the letter out of an exponent of three digits: 1.5-100. */
static bool parse_fortran(const char *text, size_t length, size_t taken, double *value)
{
    char copy[LONGEST_NUMBER + 2];
    bool lettered = (text[taken] | 0x20) == 'd';
    bool bare = (text[taken] == '-' || text[taken] == '+') && length - taken == 4 &&
                memchr(text, '.', taken) != NULL;
    if (length > LONGEST_NUMBER || !(lettered || bare)) {
        return false;
    }
    char *end = mempcpy(copy, text, taken);
    *end++ = 'e';
    *(char *)mempcpy(end, text + taken + lettered, length - taken - lettered) = '\0';
    *value = strtod(copy, &end);
    return *end == '\0';
}

bool number_parse(const char *text, size_t length, double *value)
{
    if (number_scan(text, value) == text + length) {
        return true;
    }
    char *end = NULL;
    *value = strtod(text, &end);
    size_t taken = end - text;
    return taken > 0 &&
           (taken == length || (taken < length && parse_fortran(text, length, taken, value)));
}
