/* Preloaded, it makes every file system one that has no flock, as some Lustre mounts are. */
#include <errno.h>
#include <sys/file.h>

int flock(int fd, int operation)
{
    (void)fd;
    (void)operation;
    errno = ENOSYS;
    return -1;
}
