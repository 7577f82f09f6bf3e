#include "progress.h"

#include "client.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const double REDRAW_SECONDS = 0.1;

static bool shown;
static double drawn_at;

static void describe(char *text, size_t size, const tricg_client_progress *P)
{
    if (P->stage == TRICG_CLIENT_SENDING || P->stage == TRICG_CLIENT_RECEIVING) {
        snprintf(text, size, "%s %.0f of %.0f MB",
                 P->stage == TRICG_CLIENT_SENDING ? "sent" : "received", (double)P->bytes / 1e6,
                 (double)P->total_bytes / 1e6);
    } else if (P->stage == TRICG_CLIENT_WAITING) {
        snprintf(text, size, "waiting for the daemon");
    } else if (P->residual > 0) {
        snprintf(text, size, "iteration %ld, residual %.1e, triplets %d", (long)P->iterations,
                 P->residual, P->triplets);
    } else if (P->iterations > 0) {
        snprintf(text, size, "learning: step %ld, triplets %d", (long)P->iterations, P->triplets);
    } else {
        snprintf(text, size, "factoring");
    }
}

static bool draw(void *context, const tricg_client_progress *progress)
{
    (void)context;
    double now = client_now();
    struct winsize window = {0};
    if (now - drawn_at >= REDRAW_SECONDS && tcgetpgrp(STDERR_FILENO) == getpgrp()) {
        char text[100];
        describe(text, sizeof text, progress);
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
        fprintf(stderr, "\r%.*s\033[K", window.ws_col > 1 ? window.ws_col - 1 : 79, text);
        shown = true;
        drawn_at = now;
    }
    return true;
}

void progress_watch(tricg_client *client)
{
    const char *terminal = getenv("TERM");
    if (isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0)) {
        drawn_at = client_now();
        tricg_client_watch(client, draw, NULL);
    }
}

void progress_clear(void)
{
    if (shown) {
        fputs("\r\033[K", stderr);
    }
    shown = false;
}
