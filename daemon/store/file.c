#include "store/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { FORMAT_VERSION = 2, HEADER_MAX = 1 << 20, PIECE_BYTES = 256 << 10 };

typedef struct prefix {
    char magic[8];
    uint32_t version, header_bytes;
    uint64_t image_bytes;
    uint32_t checksum;        /* of the header and the image */
    uint32_t prefix_checksum; /* of the fields before it */
} prefix;

_Static_assert(sizeof(prefix) == 32, "the prefix has no padding");

static const char *const MAGIC[] = {[FILE_SYSTEM] = "TRICGSYS", [FILE_SUBSPACE] = "TRICGSUB"};

static uint32_t add_to_sum(uint32_t sum, const void *bytes, size_t count)
{
    return (uint32_t)crc32_z(sum, bytes, count);
}

/* Moves bytes in or out, in pieces that are summed while they are in cache. */
static bool transfer(state_file *F, char *in, const char *out, size_t count)
{
    for (size_t done = 0; done < count && !F->failure;) {
        size_t piece = count - done < PIECE_BYTES ? count - done : PIECE_BYTES;
        ssize_t moved =
            in ? read(F->descriptor, in + done, piece) : write(F->descriptor, out + done, piece);
        if (moved > 0) {
            F->checksum = add_to_sum(F->checksum, (in ? in : out) + done, moved);
            done += moved;
        } else if (moved == 0 || errno != EINTR) {
            F->failure = moved == 0 ? EIO : errno;
        }
    }
    return !F->failure;
}

static verdict condemn(proto_error *error, const char *fault)
{
    proto_set_error(error, PROTO_STORAGE, "%s", fault);
    return FILE_BAD;
}

static verdict excuse(proto_error *error, int failure)
{
    proto_set_error(error, failure == ENOMEM ? PROTO_NO_MEMORY : PROTO_STORAGE, "%s",
                    strerror(failure));
    return failure == ENOENT ? FILE_MISSING : FILE_UNREADABLE;
}

static verdict read_prefix(state_file *F, file_kind kind, proto_error *error)
{
    prefix theirs = {0};
    struct stat status;
    if (fstat(F->descriptor, &status) != 0) {
        return excuse(error, errno);
    }
    if (!S_ISREG(status.st_mode) || status.st_size < (off_t)sizeof theirs) {
        return condemn(error, "it is damaged: too short for a state file");
    }
    if (!transfer(F, (char *)&theirs, NULL, sizeof theirs)) {
        return excuse(error, F->failure);
    }
    if (memcmp(theirs.magic, MAGIC[kind], sizeof theirs.magic) != 0) {
        return condemn(error, "it is damaged: it does not start like a state file");
    }
    if (theirs.version > FORMAT_VERSION) {
        proto_set_error(error, PROTO_STORAGE,
                        "it is of format version %u, newer than this release's %d", theirs.version,
                        FORMAT_VERSION);
        return FILE_BAD;
    }
    uint64_t rest = status.st_size - sizeof theirs;
    if (theirs.prefix_checksum != add_to_sum(0, &theirs, offsetof(prefix, prefix_checksum)) ||
        theirs.version == 0 || theirs.header_bytes > HEADER_MAX) {
        return condemn(error, "it is damaged: its prefix is wrong");
    }
    if (theirs.header_bytes > rest || theirs.image_bytes != rest - theirs.header_bytes) {
        return condemn(error, "it is damaged: it is not as long as it says");
    }
    *F = (state_file){F->descriptor, .expected = theirs.checksum,
                      .header_bytes = theirs.header_bytes, .image_bytes = theirs.image_bytes};
    return FILE_GOOD;
}

static verdict read_header(state_file *F, proto_error *error)
{
    char *text = malloc(F->header_bytes + 1);
    if (!text || !transfer(F, text, NULL, F->header_bytes)) {
        free(text);
        return excuse(error, F->failure ? F->failure : ENOMEM);
    }
    errno = 0;
    F->header = json_parse_object(text, F->header_bytes);
    bool starved = errno == ENOMEM;
    free(text);
    return F->header ? FILE_GOOD
           : starved ? excuse(error, ENOMEM)
                     : condemn(error, "it is damaged: its header is not JSON");
}

verdict file_begin(state_file *F, int folder, const char *name, file_kind kind, proto_error *error)
{
    *F = (state_file){.descriptor = openat(folder, name, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    if (F->descriptor < 0) {
        return excuse(error, errno);
    }
    verdict found = read_prefix(F, kind, error);
    found = found ? found : read_header(F, error);
    if (found != FILE_GOOD) {
        close(F->descriptor);
    }
    return found;
}

bool file_read(void *file, void *bytes, size_t count)
{
    state_file *F = file;
    if (count > F->image_bytes) {
        return false;
    }
    F->image_bytes -= count;
    return transfer(F, bytes, NULL, count);
}

verdict file_end(state_file *F, proto_error *error)
{
    char piece[64 << 10];
    while (F->image_bytes > 0 && !F->failure) {
        file_read(F, piece, F->image_bytes < sizeof piece ? F->image_bytes : sizeof piece);
    }
    close(F->descriptor);
    cJSON_Delete(F->header);
    F->header = NULL;
    return F->failure                   ? excuse(error, F->failure)
           : F->checksum != F->expected ? condemn(error, "it is damaged: its checksum is wrong")
                                        : FILE_GOOD;
}

void file_create(state_file *F, int folder, const char *name, const cJSON *header)
{
    *F = (state_file){.descriptor =
                          openat(folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)};
    if (F->descriptor < 0 || lseek(F->descriptor, sizeof(prefix), SEEK_SET) < 0) {
        F->failure = errno;
        return;
    }
    char *text = cJSON_PrintUnformatted(header);
    F->failure = text ? 0 : ENOMEM;
    F->header_bytes = text ? strlen(text) : 0;
    transfer(F, NULL, text, F->header_bytes);
    cJSON_free(text);
}

bool file_write(void *file, const void *bytes, size_t count)
{
    state_file *F = file;
    F->image_bytes += count;
    return transfer(F, NULL, bytes, count);
}

int file_seal(state_file *F, file_kind kind)
{
    prefix ours = {"", FORMAT_VERSION, (uint32_t)F->header_bytes, F->image_bytes, F->checksum, 0};
    memcpy(ours.magic, MAGIC[kind], sizeof ours.magic);
    ours.prefix_checksum = add_to_sum(0, &ours, offsetof(prefix, prefix_checksum));
    if (!F->failure && lseek(F->descriptor, 0, SEEK_SET) < 0) {
        F->failure = errno;
    }
    if (transfer(F, NULL, (const char *)&ours, sizeof ours) && fsync(F->descriptor) != 0) {
        F->failure = errno;
    }
    if (F->descriptor >= 0 && close(F->descriptor) != 0 && !F->failure) {
        F->failure = errno;
    }
    return F->failure;
}
