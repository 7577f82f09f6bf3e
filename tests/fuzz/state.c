/* A system's file and then its subspace's, from the scan of the folder to a solve. Lengths and
 * checksums are put right where the prefix allows, or no change would get past them. */
#include "base/log.h"
#include "fuzz.h"
#include "store/store.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define STEM "0123456789abcdef"

enum { PREFIX_BYTES = 32 };

static char path[] = "state-XXXXXX";
static store_t folder;

static void plant(file_kind_t kind, const uint8_t *data, size_t size)
{
    uint8_t *copy = memcpy(malloc(size + 1), data, size);
    uint32_t header_bytes = 0;
    if (size >= PREFIX_BYTES && size % 16 != 1) {
        memcpy(&header_bytes, copy + 12, 4);
        memcpy(copy + 16, &(uint64_t){size - PREFIX_BYTES - header_bytes}, 8);
        memcpy(copy + 24, &(uLong){crc32_z(0, copy + PREFIX_BYTES, size - PREFIX_BYTES)}, 4);
        memcpy(copy + 28, &(uLong){crc32_z(0, copy, 28)}, 4);
    }
    int file =
        openat(folder.folder, store_name(STEM, kind).text, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    require(write(file, copy, size) == (ssize_t)size);
    close(file);
    free(copy);
}

static void solve(const tricg_system *system, const tricg_subspace *subspace)
{
    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(system, &info);
    double *z = calloc(info.m + info.n + 1, sizeof *z);
    tricg_workspace *workspace;
    require(z && tricg_workspace_create(&workspace, NULL) == TRICG_OK);
    for (int two_sided = 0; two_sided < 2; two_sided++) {
        z[0] = 1;
        tricg_request request = {sizeof request,      z,
                                 z + info.m,          z,
                                 z + info.m,          .two_sided = two_sided,
                                 .rtol = 1e-8,        .max_iterations = 20,
                                 .subspace = subspace};
        tricg_solve(system, workspace, &request, &(tricg_result){.size = sizeof(tricg_result)},
                    NULL);
    }
    tricg_workspace_free(workspace);
    free(z);
}

static file_status_t visit(void *context, record_t *found, const summary_t *learnt,
                           proto_error *why)
{
    (void)context;
    (void)learnt;
    tricg_system_options options = {sizeof options, .memory_limit = 1 << 20};
    tricg_system *system;
    tricg_subspace *subspace = NULL;
    if (store_read_system(&folder, &found->label, &options, &system, why) == FILE_GOOD &&
        tricg_system_factor(system, NULL) == TRICG_OK) {
        store_read_subspace(&folder, &found->label, &options, system, &subspace, &(bool){0}, why);
        solve(system, subspace);
    }
    tricg_subspace_free(subspace);
    tricg_system_free(system);
    cJSON_Delete(found->description);
    return FILE_GOOD;
}

/* Returns how many files there were. */
static int sweep(void)
{
    int count = 0;
    DIR *listing = opendir(path);
    for (const struct dirent *each; listing && (each = readdir(listing));) {
        count += each->d_name[0] == '0' && unlinkat(folder.folder, each->d_name, 0) == 0;
    }
    require(listing && closedir(listing) == 0);
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    proto_error error;
    if (!folder.path) {
        log_from(LEVEL_ERROR + 1);
        require(mkdtemp(path) && store_open(&folder, path, &error));
    }
    const uint8_t *second = memmem(data, size, "TRICGSUB", 8);
    second = second ? second : data + size;
    plant(FILE_SYSTEM, data, second - data);
    plant(FILE_SUBSPACE, second, data + size - second);
    require(store_scan(&folder, visit, NULL, &error));
    require(sweep() == 2); /* nothing is ever deleted */
    return 0;
}
