#include "base/log.h"
#include "base/process.h"
#include "server.h"

#include <sys/stat.h>

int main(int argc, char **argv)
{
    int signals = process_prepare(argv);
    settings given;
    proto_error error;
    umask(077);
    bool ok = settings_read(&given, argc, argv, &error);
    if (ok) {
        given.most_connections = process_allow_connections(given.most_connections);
    }
    if (!ok || !server_run(&given, signals, &error)) {
        log_error("%s", error.message);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
