#include "elements.h"

#include <endian.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

enum { TAG_BYTES = 8, LARGEST_STEP = 1 << 28 };

uint32_t element_word(element words, size_t index)
{
    uint32_t word = 0;
    if (index < words.bytes / sizeof word) {
        memcpy(&word, words.data + index * sizeof word, sizeof word);
    }
    return words.big_endian ? be32toh(word) : le32toh(word);
}

/* Up to four bytes may share the tag. All but compressed elements are padded to eight bytes. */
element element_take(element *rest, bool partial)
{
    const uint32_t type = element_word(*rest, 0);
    const bool small = type >> 16;
    const size_t offset = small ? TAG_BYTES / 2 : TAG_BYTES;
    const size_t bytes = small ? type >> 16 : element_word(*rest, 1);
    if (rest->bytes < TAG_BYTES || (small && bytes > 4) ||
        (bytes > rest->bytes - offset && !partial)) {
        return (element){.data = rest->data};
    }
    const element taken = {type & 0xFFFF, rest->data + offset,
                           bytes < rest->bytes - offset ? bytes : rest->bytes - offset,
                           rest->big_endian};
    size_t used = offset + bytes;
    used += type == MAT_T_COMPRESSED || type == MAT_T_MATRIX ? 0 : -used % TAG_BYTES;
    used = used < rest->bytes ? used : rest->bytes;
    rest->data += used;
    rest->bytes -= used;
    return taken;
}

int64_t element_count(element numbers)
{
    const bool numeric = (numbers.type >= MAT_T_INT8 && numbers.type <= MAT_T_SINGLE) ||
                         numbers.type == MAT_T_DOUBLE || numbers.type == MAT_T_INT64 ||
                         numbers.type == MAT_T_UINT64;
    const size_t size = numeric ? Mat_SizeOf((enum matio_types)numbers.type) : 0;
    return size > 0 && numbers.bytes % size == 0 ? (int64_t)(numbers.bytes / size) : -1;
}

/* Room follows the bytes that come, not the size that they claim. */
element element_inflate(element packed, size_t most, unsigned char **storage)
{
    z_stream stream = {.next_in = packed.data, .avail_in = (uInt)packed.bytes};
    int status = inflateInit(&stream);
    *storage = NULL;
    while (status == Z_OK && stream.total_out < most) {
        const size_t step =
            1024 + (stream.total_out < LARGEST_STEP ? stream.total_out : LARGEST_STEP);
        unsigned char *longer = realloc(*storage, stream.total_out + step);
        if (!longer) {
            break;
        }
        *storage = longer;
        stream.next_out = longer + stream.total_out;
        stream.avail_out = (uInt)step;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    const element unpacked = {status == Z_STREAM_END ? MAT_T_COMPRESSED : 0, *storage,
                              stream.total_out, packed.big_endian};
    inflateEnd(&stream);
    return unpacked;
}
