/* When `auto` stops renting and buys. The analysis of K and then its factor each have a price in
 * seconds, predicted from sizes; what iterating costs is measured. See docs/choosing.md. */
#include "log.h"
#include "ops/direct.h"
#include "process.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* One core of a current processor. The rule below stands an error of a half either way. */
static const double ANALYSIS_SECONDS_PER_ENTRY = 1e-6;
static const double FLOPS_PER_SECOND = 1.5e9;
static const double PACKING_SECONDS_PER_ENTRY = 3e-8;
static const double SOLVING_SECONDS_PER_ENTRY = 1e-9;

static const double SOLVES_EXPECTED = 100;    /* or as many again, once there have been that many */
static const double SHARE_IN_ONE_SOLVE = 0.5; /* of the price */
static const double SHARE_IN_ALL = 0.25;
static const int SOLVES_FOR_A_PACE = 3;
static const double RESCUE_SECONDS = 60,
                    RESCUE_FACTOR = 100; /* the most, or times what was spent */

typedef struct offer {
    double price;
    double solve; /* seconds for one, once it is bought */
} offer;

static double entries_of_K(const entry *E)
{
    const tricg_system_info *info = &E->info;
    return (double)info->a_entries +
           0.5 * (double)(info->m_entries + info->n_entries + info->m + info->n);
}

/* Under the lock, as are the next two. */
static offer next_offer(const entry *E)
{
    const choice *C = &E->choice;
    double analysis = ANALYSIS_SECONDS_PER_ENTRY * entries_of_K(E);
    if (!C->direct) {
        return (offer){analysis, 0};
    }
    double entries = (double)C->info.entries;
    double price =
        C->info.flops / FLOPS_PER_SECOND + PACKING_SECONDS_PER_ENTRY * entries + analysis / 4;
    return (offer){C->info.factored ? 0 : price, SOLVING_SECONDS_PER_ENTRY * entries};
}

static bool pays_at_once(offer O, effort so_far)
{
    return so_far.seconds - so_far.columns * O.solve >= SHARE_IN_ONE_SOLVE * O.price;
}

static bool pays_in_the_long_run(const choice *C, offer O)
{
    double to_come = C->solves < SOLVES_EXPECTED ? SOLVES_EXPECTED - C->solves : C->solves;
    return C->solves >= SOLVES_FOR_A_PACE &&
           C->spent - C->solves * O.solve >= SHARE_IN_ALL * O.price &&
           to_come * (C->pace - O.solve) > O.price;
}

__attribute__((format(printf, 3, 4))) static void decide(entry *E, bool direct, const char *format,
                                                         ...)
{
    choice *C = &E->choice;
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&C->lock);
    vsnprintf(C->reason, sizeof C->reason, format, arguments);
    if (atomic_exchange(&C->chosen, direct) != direct) {
        log_info("\"%s\" is now solved %s: %s", E->name, direct ? "directly" : "by iteration",
                 C->reason);
    }
    pthread_mutex_unlock(&C->lock);
    va_end(arguments);
}

/* After a failure, iteration gets as much time again before the next try. */
static bool buy(entry *E, const work *running, direct_stage stage, const request *patient,
                effort so_far)
{
    choice *C = &E->choice;
    proto_error error;
    if (direct_obtain(C, running, E->system, stage, patient, &error)) {
        return true;
    }
    if (error.code != PROTO_BUSY) {
        pthread_mutex_lock(&C->lock);
        C->wait_until = 2 * (C->spent + so_far.seconds) + 1;
        pthread_mutex_unlock(&C->lock);
        decide(E, false, "the factor of K cannot be had: %s", error.message);
    }
    return false;
}

static bool is_in_time(offer O, effort so_far)
{
    return so_far.deadline == 0 || process_seconds() + O.price < so_far.deadline;
}

static void mark_at_once(choice *C, bool at_once)
{
    pthread_mutex_lock(&C->lock);
    C->at_once = at_once;
    pthread_mutex_unlock(&C->lock);
}

bool auto_should_switch(entry *E, const work *running, effort so_far)
{
    choice *C = &E->choice;
    pthread_mutex_lock(&C->lock);
    offer O = next_offer(E);
    direct_stage stage = C->direct ? DIRECT_FACTORED : DIRECT_ANALYSED;
    double spent = C->spent + so_far.seconds;
    double pace = C->pace;
    bool at_once = pays_at_once(O, so_far);
    bool pays = spent >= C->wait_until && (at_once || pays_in_the_long_run(C, O));
    pthread_mutex_unlock(&C->lock);
    if (!pays || !is_in_time(O, so_far) || !buy(E, running, stage, NULL, so_far) ||
        stage == DIRECT_ANALYSED) {
        return false;
    }
    mark_at_once(C, at_once && O.price > 0);
    decide(E, true,
           "iterating took %s%.2g s a solve, against a predicted %.2g s to factor K and %.2g s a "
           "solve with it",
           at_once ? "over " : "", at_once ? so_far.seconds / so_far.columns : pace, O.price,
           O.solve);
    return true;
}

bool auto_rescue(entry *E, const work *running, const request *R, effort so_far)
{
    choice *C = &E->choice;
    if (!buy(E, running, DIRECT_ANALYSED, R, so_far)) {
        return false;
    }
    pthread_mutex_lock(&C->lock);
    offer O = next_offer(E);
    double allowed = fmax(RESCUE_SECONDS, RESCUE_FACTOR * (C->spent + so_far.seconds));
    pthread_mutex_unlock(&C->lock);
    if (O.price > allowed || !is_in_time(O, so_far) ||
        !buy(E, running, DIRECT_FACTORED, R, so_far)) {
        return false;
    }
    mark_at_once(C, true);
    decide(E, true, "iteration stalled");
    return true;
}

void auto_record(entry *E, effort whole)
{
    choice *C = &E->choice;
    double each = whole.seconds / whole.columns;
    pthread_mutex_lock(&C->lock);
    C->pace = C->solves < 2 ? each : 0.5 * (C->pace + each); /* the first one also learns */
    C->spent += whole.seconds;
    C->solves += whole.columns;
    offer O = next_offer(E);
    bool explained = atomic_load(&C->chosen) || C->spent < C->wait_until;
    if (!explained && C->direct) {
        snprintf(C->reason, sizeof C->reason,
                 "iterating takes %.2g s a solve, against a predicted %.2g s to factor K and %.2g "
                 "s a solve with it",
                 C->pace, O.price, O.solve);
    } else if (!explained) {
        snprintf(C->reason, sizeof C->reason,
                 "iterating takes %.2g s a solve, which is not yet worth the %.2g s to analyse K",
                 C->pace, O.price);
    }
    pthread_mutex_unlock(&C->lock);
}

void auto_retract(entry *E)
{
    choice *C = &E->choice;
    pthread_mutex_lock(&C->lock);
    C->wait_until = INFINITY;
    C->at_once = false;
    pthread_mutex_unlock(&C->lock);
    decide(E, false, "the factor of K is too inaccurate, and iteration is not");
}
