#include "proto/printable.h"

#include <stdbool.h>
#include <stdint.h>

int proto_printable_length(const char *text)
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
        int length = proto_printable_length(text);
        if (length == 0) {
            *text++ = '?';
        }
        text += length;
    }
}
