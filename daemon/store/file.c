#include "store/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { FORMAT_VERSION = 3, HEADER_MAX = 1 << 20, PIECE_BYTES = 256 << 10 };

typedef struct prefix {
    char magic[8];
    uint32_t version, header_bytes;
    uint64_t image_bytes;
    uint32_t checksum;        /* of the header and the image */
    uint32_t prefix_checksum; /* of the fields before it */
} prefix_t;

_Static_assert(sizeof(prefix_t) == 32, "the prefix has no padding");

static const char *const MAGIC[] = {[FILE_SYSTEM] = "TRICGSYS", [FILE_SUBSPACE] = "TRICGSUB"};

static uint32_t add_to_sum(uint32_t sum, const void *bytes, size_t count)
{
    return (uint32_t)crc32_z(sum, bytes, count);
}

/* Moves bytes in or out, in pieces that are summed while they are in cache. */
static bool transfer(state_file_t *file, char *in, const char *out, size_t count)
{
    for (size_t done = 0; done < count && !file->failure;) {
        size_t piece = count - done < PIECE_BYTES ? count - done : PIECE_BYTES;
        ssize_t moved = in ? read(file->descriptor, in + done, piece)
                           : write(file->descriptor, out + done, piece);
        if (moved > 0) {
            file->checksum = add_to_sum(file->checksum, (in ? in : out) + done, moved);
            done += moved;
        } else if (moved == 0 || errno != EINTR) {
            file->failure = moved == 0 ? EIO : errno;
        }
    }
    return !file->failure;
}

static file_status_t fail_as_bad(proto_error *error, const char *fault)
{
    proto_set_error(error, PROTO_STORAGE, "%s", fault);
    return FILE_BAD;
}

static file_status_t fail_by_errno(proto_error *error, int failure)
{
    proto_set_error(error, failure == ENOMEM ? PROTO_NO_MEMORY : PROTO_STORAGE, "%s",
                    strerror(failure));
    return failure == ENOENT ? FILE_MISSING : FILE_UNREADABLE;
}

static file_status_t read_prefix(state_file_t *file, file_kind_t kind, proto_error *error)
{
    prefix_t theirs = {0};
    struct stat status;
    if (fstat(file->descriptor, &status) != 0) {
        return fail_by_errno(error, errno);
    }
    if (!S_ISREG(status.st_mode) || status.st_size < (off_t)sizeof theirs) {
        return fail_as_bad(error, "it is damaged: too short for a state file");
    }
    if (!transfer(file, (char *)&theirs, NULL, sizeof theirs)) {
        return fail_by_errno(error, file->failure);
    }
    if (memcmp(theirs.magic, MAGIC[kind], sizeof theirs.magic) != 0) {
        return fail_as_bad(error, "it is damaged: it does not start like a state file");
    }
    if (theirs.version > FORMAT_VERSION) {
        proto_set_error(error, PROTO_STORAGE,
                        "it is of format version %u, newer than this release's %d", theirs.version,
                        FORMAT_VERSION);
        return FILE_BAD;
    }
    uint64_t rest = status.st_size - sizeof theirs;
    if (theirs.prefix_checksum != add_to_sum(0, &theirs, offsetof(prefix_t, prefix_checksum)) ||
        theirs.version == 0 || theirs.header_bytes > HEADER_MAX) {
        return fail_as_bad(error, "it is damaged: its prefix is wrong");
    }
    if (theirs.header_bytes > rest || theirs.image_bytes != rest - theirs.header_bytes) {
        return fail_as_bad(error, "it is damaged: it is not as long as it says");
    }
    *file = (state_file_t){file->descriptor, .expected = theirs.checksum,
                           .header_bytes = theirs.header_bytes, .image_bytes = theirs.image_bytes};
    return FILE_GOOD;
}

static file_status_t read_header(state_file_t *file, proto_error *error)
{
    char *text = malloc(file->header_bytes + 1);
    if (!text || !transfer(file, text, NULL, file->header_bytes)) {
        free(text);
        return fail_by_errno(error, file->failure ? file->failure : ENOMEM);
    }
    errno = 0;
    file->header = json_parse_object(text, file->header_bytes);
    bool starved = errno == ENOMEM;
    free(text);
    return file->header ? FILE_GOOD
           : starved    ? fail_by_errno(error, ENOMEM)
                        : fail_as_bad(error, "it is damaged: its header is not JSON");
}

file_status_t file_begin(state_file_t *file, int folder, const char *name, file_kind_t kind,
                         proto_error *error)
{
    *file = (state_file_t){.descriptor = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    if (file->descriptor < 0) {
        return fail_by_errno(error, errno);
    }
    file_status_t found = read_prefix(file, kind, error);
    found = found ? found : read_header(file, error);
    if (found != FILE_GOOD) {
        close(file->descriptor);
    }
    return found;
}

bool file_read(void *context, void *bytes, size_t count)
{
    state_file_t *file = context;
    if (count > file->image_bytes) {
        return false;
    }
    file->image_bytes -= count;
    return transfer(file, bytes, NULL, count);
}

file_status_t file_end(state_file_t *file, proto_error *error)
{
    char piece[64 << 10];
    while (file->image_bytes > 0 && !file->failure) {
        file_read(file, piece, file->image_bytes < sizeof piece ? file->image_bytes : sizeof piece);
    }
    close(file->descriptor);
    cJSON_Delete(file->header);
    file->header = NULL;
    return file->failure ? fail_by_errno(error, file->failure)
           : file->checksum != file->expected
               ? fail_as_bad(error, "it is damaged: its checksum is wrong")
               : FILE_GOOD;
}

void file_create(state_file_t *file, int folder, const char *name, const cJSON *header)
{
    *file = (state_file_t){.descriptor =
                               openat(folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)};
    if (file->descriptor < 0 || lseek(file->descriptor, sizeof(prefix_t), SEEK_SET) < 0) {
        file->failure = errno;
        return;
    }
    char *text = cJSON_PrintUnformatted(header);
    file->failure = text ? 0 : ENOMEM;
    file->header_bytes = text ? strlen(text) : 0;
    transfer(file, NULL, text, file->header_bytes);
    cJSON_free(text);
}

bool file_write(void *context, const void *bytes, size_t count)
{
    state_file_t *file = context;
    file->image_bytes += count;
    return transfer(file, NULL, bytes, count);
}

int file_seal(state_file_t *file, file_kind_t kind)
{
    prefix_t ours = {
        "", FORMAT_VERSION, (uint32_t)file->header_bytes, file->image_bytes, file->checksum, 0};
    memcpy(ours.magic, MAGIC[kind], sizeof ours.magic);
    ours.prefix_checksum = add_to_sum(0, &ours, offsetof(prefix_t, prefix_checksum));
    if (!file->failure && lseek(file->descriptor, 0, SEEK_SET) < 0) {
        file->failure = errno;
    }
    if (transfer(file, NULL, (const char *)&ours, sizeof ours) && fsync(file->descriptor) != 0) {
        file->failure = errno;
    }
    if (file->descriptor >= 0 && close(file->descriptor) != 0 && !file->failure) {
        file->failure = errno;
    }
    return file->failure;
}
