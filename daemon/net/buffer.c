#include "net/buffer.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>

static const size_t HUGE_PAGE = 2 << 20;

/* Faulting in small pages would take longer than the transfer that fills them. The first and last
 * are small all the same, so that little is resident that is not used. */
static char *allocate(size_t bytes)
{
    void *block = NULL;
    if (bytes < 2 * HUGE_PAGE) {
        return malloc(bytes + 1);
    }
    if (posix_memalign(&block, HUGE_PAGE, bytes) == 0) {
        madvise((char *)block + HUGE_PAGE, (bytes / HUGE_PAGE - 1) * HUGE_PAGE, MADV_HUGEPAGE);
    }
    return block;
}

size_t buffer_resident(const buffer_t *body, size_t length)
{
    size_t whole_pages = (length + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    return length <= HUGE_PAGE ? length : MIN(whole_pages, body->capacity);
}

bool buffer_begin(buffer_t *body, ledger_t *ledger, size_t total, proto_error *error)
{
    if (!body->bytes || total > body->capacity || (total > 0 && total < body->capacity / 2)) {
        buffer_free(body);
        *body = (buffer_t){allocate(total), .capacity = total, charge_on(ledger, USE_UPLOADS)};
    }
    body->length = 0;
    body->total = total;
    return body->bytes || proto_fail(error, PROTO_NO_MEMORY, "out of memory for %zu bytes", total);
}

bool buffer_resize(buffer_t *body, size_t bytes, proto_error *error)
{
    char *longer = bytes > body->capacity ? realloc(body->bytes, bytes) : body->bytes;
    if (!longer) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for %zu bytes", bytes);
    }
    body->bytes = longer;
    body->capacity = MAX(bytes, body->capacity);
    body->length = body->total = bytes;
    return true;
}

void buffer_free(buffer_t *body)
{
    free(body->bytes);
    charge_set(&body->memory, 0);
    *body = (buffer_t){0};
}
