#include "work/job.h"

const proto_error DAEMON_STOPPING = {PROTO_STOPPING, "the daemon is shutting down"};
const proto_error DAEMON_MEMORY_IN_USE = {PROTO_BUSY,
                                          "the daemon's memory is in use by other requests"};

bool job_commit(job_t *job)
{
    if (!ticket_settle(job->ticket, TICKET_COMMITTED)) {
        job->error = DAEMON_STOPPING;
    }
    return !job->error.code;
}
