/* A variable is five 32-bit numbers, its name and its values. The decimal digits of the first are
 * the byte order, a zero, the type of the values and the kind of matrix. */
#include "io/formats/entries.h"
#include "isolate.h"

#include <endian.h>
#include <string.h>

enum { TYPE, ROWS, COLS, IMAGINARY, NAME_BYTES, FIELDS, HEADER_BYTES = 4 * FIELDS };
enum { FULL, TEXT, SPARSE };

typedef struct variable {
    const unsigned char *start;
    uint32_t field[FIELDS];
    double bytes; /* that it claims */
} variable;

static bool describe(const unsigned char *start, size_t length, variable *found)
{
    static const int VALUE_BYTES[] = {8, 4, 4, 2, 2, 1};
    if (length < HEADER_BYTES + 2) {
        return false;
    }
    uint32_t *field = found->field;
    memcpy(field, start, HEADER_BYTES);
    const bool big = be32toh(field[TYPE]) / 100 == 10;
    for (int i = 0; i < FIELDS; i++) {
        field[i] = big ? be32toh(field[i]) : le32toh(field[i]);
    }
    const uint32_t type = field[TYPE] - (big ? 1000 : 0);
    if (type > 52 || type % 10 > SPARSE || field[IMAGINARY] > 1 || field[NAME_BYTES] < 2 ||
        field[NAME_BYTES] > 64) {
        return false;
    }
    const int value_bytes = VALUE_BYTES[type / 10];
    found->start = start;
    found->bytes = HEADER_BYTES + field[NAME_BYTES] +
                   (double)field[ROWS] * field[COLS] * value_bytes * (1 + field[IMAGINARY]);
    return true;
}

bool level4_recognise(const void *bytes, size_t length)
{
    variable first;
    return describe(bytes, length, &first);
}

static bool choose(const mat_request *request, variable *chosen)
{
    name_list names = {0};
    size_t at = 0;
    for (variable found; describe(request->bytes + at, request->length - at, &found) &&
                         found.bytes <= (double)(request->length - at);
         at += (size_t)found.bytes) {
        char name[65] = "";
        memcpy(name, found.start + HEADER_BYTES, found.field[NAME_BYTES]);
        if (found.field[TYPE] % 10 != TEXT) {
            name_list_add(&names, name, strlen(name));
            *chosen = !request->name || strcmp(name, request->name) == 0 ? found : *chosen;
        }
    }
    if (at < request->length && !(request->name && chosen->start)) {
        return source_fail(request->input, "the file is cut short or damaged");
    }
    return (chosen->start && (request->name || names.count == 1)) ||
           refuse_unnamed(request->input, &names);
}

bool level4_isolate(const mat_request *request, FILE *alone, bool *is_list)
{
    variable chosen = {0};
    if (!choose(request, &chosen) || !chosen.start) {
        return false;
    }
    if (request->fields) {
        return source_fail(request->input, "the variable has no field '%s'", request->fields);
    }
    uint32_t *field = chosen.field;
    *is_list = field[TYPE] % 10 == SPARSE;
    if (field[IMAGINARY] || (*is_list && field[COLS] == 4)) {
        return refuse_complex(request->input);
    }
    if (field[ROWS] == 0 || field[COLS] == 0) {
        return source_fail(request->input, "the matrix is empty");
    }
    const size_t values = HEADER_BYTES + field[NAME_BYTES];
    const bool big = field[TYPE] >= 1000;
    field[TYPE] -= field[TYPE] % 10;
    field[NAME_BYTES] = sizeof "X";
    for (int i = 0; i < FIELDS; i++) {
        field[i] = big ? htobe32(field[i]) : htole32(field[i]);
    }
    fwrite(field, 1, HEADER_BYTES, alone);
    fwrite("X", 1, sizeof "X", alone);
    fwrite(chosen.start + values, 1, (size_t)chosen.bytes - values, alone);
    return true;
}
