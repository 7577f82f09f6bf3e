#include "net/buffer.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

static const size_t HUGE_PAGE = 2 << 20;

/* So that what is only announced is never resident, whatever malloc would do. */
static bool is_mapped(size_t capacity)
{
    return capacity >= 2 * HUGE_PAGE;
}

/* Faulting in small pages would take longer than the transfer that fills them. The first and last
 * are small all the same, so that little is resident that is not used. */
static char *allocate(size_t bytes)
{
    if (!is_mapped(bytes)) {
        return malloc(bytes + 1);
    }
    char *wide =
        mmap(NULL, bytes + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (wide == MAP_FAILED) {
        return NULL;
    }
    size_t lead = HUGE_PAGE - (uintptr_t)wide % HUGE_PAGE;
    char *block = wide + lead;
    munmap(wide, lead);
    size_t page = (size_t)getpagesize();
    munmap(block + (bytes + page - 1) / page * page, HUGE_PAGE - lead);
    madvise(block, HUGE_PAGE, MADV_NOHUGEPAGE);
    madvise(block + HUGE_PAGE, (bytes / HUGE_PAGE - 1) * HUGE_PAGE, MADV_HUGEPAGE);
    return block;
}

static void deallocate(const buffer_t *body)
{
    if (body->bytes && is_mapped(body->capacity)) {
        munmap(body->bytes, body->capacity);
    } else {
        free(body->bytes);
    }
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
    if (bytes > body->capacity) {
        size_t capacity = MAX(bytes, body->capacity + body->capacity / 2);
        char *longer = allocate(capacity);
        if (!longer) {
            return proto_fail(error, PROTO_NO_MEMORY, "out of memory for %zu bytes", bytes);
        }
        for (size_t done = 0; done < body->length; done += HUGE_PAGE) {
            size_t piece = MIN(HUGE_PAGE, body->length - done);
            memcpy(longer + done, body->bytes + done, piece);
            if (is_mapped(body->capacity)) { /* it is never there twice */
                madvise(body->bytes + done, piece, MADV_DONTNEED);
            }
        }
        deallocate(body);
        body->bytes = longer;
        body->capacity = capacity;
    }
    body->length = body->total = bytes;
    return true;
}

void buffer_free(buffer_t *body)
{
    deallocate(body);
    charge_set(&body->memory, 0);
    *body = (buffer_t){0};
}
