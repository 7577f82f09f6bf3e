#include "solver/learning.h"

#include "base/error.h"
#include "base/memory.h"

#include <stdlib.h>

typedef struct tcg_published {
    tricg_subspace *subspace;
    int triplets;
    int holders; /* under the lock, as is the next */
    size_t bytes;
} tcg_published;

/* ---- Subspaces and their holders ---- */

static tricg_subspace_info info_of(const tricg_subspace *subspace)
{
    tricg_subspace_info info = {.size = sizeof info};
    tricg_subspace_describe(subspace, &info);
    return info;
}

/* The sum wraps around, so it may also fall. */
static void recount(tcg_learning *learning, size_t before, size_t after)
{
    pthread_mutex_lock(&learning->lock);
    learning->bytes += after - before;
    pthread_mutex_unlock(&learning->lock);
}

/* Takes over the subspace, even if memory runs out. The caller is the one holder. */
static tcg_published *wrap(tcg_learning *learning, tricg_subspace *subspace)
{
    tcg_published *made = tcg_alloc(1, sizeof *made);
    if (!made) {
        tricg_subspace_free(subspace);
        return NULL;
    }
    tricg_subspace_info info = info_of(subspace);
    *made = (tcg_published){subspace, info.triplets, 1, info.bytes};
    recount(learning, 0, info.bytes);
    return made;
}

static tcg_published *hold(tcg_learning *learning)
{
    pthread_mutex_lock(&learning->lock);
    tcg_published *held = learning->published;
    if (held) {
        held->holders++;
    }
    pthread_mutex_unlock(&learning->lock);
    return held;
}

/* For a subspace that gains its other side. Returns whether the count has grown. */
static bool count_at_least(tcg_learning *learning, tcg_published *held, size_t bytes)
{
    pthread_mutex_lock(&learning->lock);
    size_t more = bytes > held->bytes ? bytes - held->bytes : 0;
    held->bytes += more;
    learning->bytes += more;
    pthread_mutex_unlock(&learning->lock);
    return more > 0;
}

/* Accepts NULL. Returns whether the bytes have changed. */
static bool release(tcg_learning *learning, tcg_published *held)
{
    if (!held) {
        return false;
    }
    bool grown = count_at_least(learning, held, info_of(held->subspace).bytes);
    pthread_mutex_lock(&learning->lock);
    bool last = --held->holders == 0;
    pthread_mutex_unlock(&learning->lock);
    if (last) {
        tricg_subspace_free(held->subspace);
        recount(learning, held->bytes, 0);
        free(held);
    }
    return grown || last;
}

static void free_learner(tcg_learning *learning, tricg_learner *learner)
{
    size_t bytes = learner ? tricg_learner_bytes(learner) : 0;
    tricg_learner_free(learner);
    recount(learning, bytes, 0);
}

/* ---- The caller's callbacks ---- */

static tricg_code admit(const tcg_learning_use *use, size_t bytes, const char *what,
                        tricg_error *error)
{
    const tricg_call *call = &use->call;
    if ((use->memory_limit > 0 && bytes > use->memory_limit) ||
        (call->admit && !call->admit(call->context, bytes, what, use->optional))) {
        return tcg_fail(error, TRICG_NO_MEMORY, "%s needs %zu bytes, which were not granted", what,
                        bytes);
    }
    return TRICG_OK;
}

static void report_change(const tcg_learning_use *use)
{
    if (use->call.changed) {
        use->call.changed(use->call.context);
    }
}

/* ---- A turn ---- */

typedef enum stage { UNAVAILABLE, UNSTARTED, BEGUN, FINISHED } stage;

/* The turn is taken only at a stage for which the caller has work. */
static stage take_turn(tcg_learning_use *use, bool if_unstarted, bool if_begun)
{
    tcg_learning *learning = use->learning;
    pthread_mutex_lock(&learning->lock);
    bool outdated = use->call.learning && use->call.learning_epoch != learning->epoch;
    stage found = learning->turn_taken || outdated           ? UNAVAILABLE
                  : learning->finished                       ? FINISHED
                  : learning->learner || learning->published ? BEGUN
                                                             : UNSTARTED;
    use->has_turn = (found == UNSTARTED && if_unstarted) || (found == BEGUN && if_begun);
    if (use->has_turn) {
        use->epoch = learning->epoch;
        use->learner = learning->learner;
        learning->learner = NULL;
        learning->turn_taken = true;
    }
    pthread_mutex_unlock(&learning->lock);
    return found;
}

static void discard_learner(tcg_learning_use *use)
{
    free_learner(use->learning, use->learner);
    use->learner = NULL;
}

/* After a failure, which may be NULL, the learner is not kept. */
static void end_turn(tcg_learning_use *use, const tricg_error *failure)
{
    tcg_learning *learning = use->learning;
    if (failure) {
        discard_learner(use);
    }
    if (failure && use->call.learnt) {
        use->call.learnt(use->call.context, NULL, false, failure);
    }
    pthread_mutex_lock(&learning->lock);
    if (use->epoch == learning->epoch) {
        learning->turn_taken = false;
        if (!learning->finished) {
            learning->learner = use->learner;
            use->learner = NULL;
        }
    }
    pthread_mutex_unlock(&learning->lock);
    discard_learner(use);
    use->has_turn = false;
    report_change(use);
}

/* A learner touches its memory only as it runs, so it can be admitted after it is made. */
static tricg_code create_learner(tcg_learning_use *use, tricg_error *error)
{
    tricg_learner_options options;
    tricg_code code = tcg_read_sized(&options, sizeof options,
                                     use->call.learning ? use->call.learning : use->options,
                                     "the learner's options", error);
    if (code != TRICG_OK) {
        return code;
    }
    options.size = sizeof options;
    options.memory_limit = options.memory_limit ? options.memory_limit : use->memory_limit / 2;
    tricg_learner *learner;
    code = tricg_learner_create(&learner, use->system, &options, error);
    code = code ? code
                : admit(use, tricg_learner_bytes(learner) + tricg_learner_subspace_bytes(learner),
                        "learning", error);
    if (code != TRICG_OK) {
        tricg_learner_free(learner);
        return code;
    }
    use->learner = learner;
    recount(use->learning, 0, tricg_learner_bytes(learner));
    report_change(use);
    return TRICG_OK;
}

/* Takes over the subspace. Learning that began again may not have got as far as the published one,
 * which then stays. */
static tricg_code publish(tcg_learning_use *use, tricg_subspace *subspace, bool finished,
                          tricg_error *error)
{
    tcg_learning *learning = use->learning;
    tcg_published *fresh = wrap(learning, subspace);
    if (!fresh) {
        return tcg_no_memory(error, "the subspace");
    }
    tcg_published *old = hold(learning);
    bool improves = !old || fresh->triplets >= old->triplets;
    tcg_published *best = improves ? fresh : old;
    release(learning, improves ? old : fresh);
    if (use->call.learnt) {
        use->call.learnt(use->call.context, best->subspace, finished, NULL);
    }
    tcg_published *unwanted = best;
    pthread_mutex_lock(&learning->lock);
    if (use->epoch == learning->epoch) {
        unwanted = learning->published;
        learning->published = best;
        learning->finished = finished;
    }
    pthread_mutex_unlock(&learning->lock);
    release(learning, unwanted);
    return TRICG_OK;
}

static tricg_code conclude(tcg_learning_use *use, tricg_error *error)
{
    tricg_subspace *subspace = NULL;
    tricg_code code = admit(use, tricg_learner_subspace_bytes(use->learner), "the subspace", error);
    code = code ? code : tricg_learner_subspace(use->learner, &subspace, error);
    return code ? code : publish(use, subspace, tricg_learner_finished(use->learner), error);
}

typedef struct watch {
    const tcg_learning_use *use;
    int triplets;
} watch;

static bool note_triplets(void *context, const tricg_progress *progress)
{
    watch *seen = context;
    seen->triplets = progress->triplets;
    return !seen->use->monitor || seen->use->monitor(seen->use->context, progress);
}

static int published_triplets(tcg_learning *learning)
{
    pthread_mutex_lock(&learning->lock);
    int triplets = learning->published ? learning->published->triplets : 0;
    pthread_mutex_unlock(&learning->lock);
    return triplets;
}

/* `in_part`: if the monitor stops it, publish what has converged so far. */
static tricg_code learn(tcg_learning_use *use, bool in_part, tricg_error *error)
{
    watch seen = {use, 0};
    tricg_code code = use->learner ? TRICG_OK : create_learner(use, error);
    code =
        code ? code : tricg_learn(use->learner, use->call.workspace, note_triplets, &seen, error);
    if (code == TRICG_OK && (tricg_learner_finished(use->learner) ||
                             (in_part && seen.triplets > published_triplets(use->learning)))) {
        code = conclude(use, error);
    }
    return code;
}

/* ---- Solves ---- */

/* A two-sided solve adds the triplets' other side. Without room for that, it goes undeflated. */
static bool admit_both_sides(tcg_learning_use *use)
{
    tricg_system_info system = {.size = sizeof system};
    tricg_system_describe(use->system, &system);
    size_t bytes = (size_t)(system.m + system.n) * use->held->triplets * sizeof(double);
    size_t present = info_of(use->held->subspace).bytes;
    if (bytes <= present) {
        return true;
    }
    if (admit(use, bytes - present, "the subspace", NULL) != TRICG_OK) {
        return false;
    }
    count_at_least(use->learning, use->held, bytes);
    report_change(use);
    return true;
}

void tcg_learning_begin_solve(tcg_learning_use *use, tcg_learning_due due, tricg_request *request)
{
    stage found = take_turn(use, due.start, due.finish);
    if (use->has_turn) {
        tricg_error error;
        tricg_code code =
            found == UNSTARTED ? create_learner(use, &error) : learn(use, false, &error);
        if (code != TRICG_OK || found != UNSTARTED || !due.lend) {
            end_turn(use, code ? &error : NULL);
        }
    }
    use->held = use->learner ? NULL : hold(use->learning);
    request->learner = use->learner;
    request->subspace =
        use->held && (!request->two_sided || admit_both_sides(use)) ? use->held->subspace : NULL;
}

/* A call that brings options leaves the rest to tricg_solver_learn, so solves meanwhile get what
 * has converged so far. */
void tcg_learning_end_solve(tcg_learning_use *use, bool used)
{
    if (use->has_turn) {
        tricg_error error;
        if (!used) {
            discard_learner(use);
        }
        end_turn(use, used && use->call.learning && conclude(use, &error) ? &error : NULL);
    }
    if (release(use->learning, use->held)) {
        report_change(use);
    }
    use->held = NULL;
}

/* ---- Outside a solve ---- */

static tricg_code restore(tcg_learning_use *use, tricg_error *error)
{
    bool finished = false;
    tricg_subspace *subspace = use->call.restore(use->call.context, &finished);
    return subspace ? publish(use, subspace, finished, error) : TRICG_OK;
}

tricg_code tcg_learning_advance(tcg_learning_use *use, tricg_error *error)
{
    if (take_turn(use, true, true) == UNAVAILABLE) {
        return tcg_fail(error, TRICG_STOPPED,
                        "another call has the learner, or learning has begun afresh");
    }
    if (!use->has_turn) {
        return TRICG_OK;
    }
    tricg_error cause;
    tricg_code code = use->call.restore ? restore(use, &cause) : learn(use, true, &cause);
    end_turn(use, code ? &cause : NULL);
    return code ? tcg_fail(error, code, "%s", cause.message) : TRICG_OK;
}

bool tcg_learning_visit(tcg_learning *learning, tricg_subspace_user user, void *context)
{
    tcg_published *held = hold(learning);
    bool found = held != NULL;
    if (found) {
        user(context, held->subspace);
    }
    release(learning, held);
    return found;
}

void tcg_learning_drop(tcg_learning *learning, tricg_drop what)
{
    tricg_learner *learner = NULL;
    tcg_published *published = NULL;
    pthread_mutex_lock(&learning->lock);
    if (what == TRICG_DROP_LEARNER || what == TRICG_DROP_ALL) {
        learner = learning->learner;
        learning->learner = NULL;
    }
    if (what == TRICG_DROP_SUBSPACE || what == TRICG_DROP_ALL) {
        published = learning->published;
        learning->published = NULL;
        learning->finished = false;
    }
    if (what == TRICG_DROP_ALL) {
        learning->epoch++;
        learning->turn_taken = false;
    }
    pthread_mutex_unlock(&learning->lock);
    free_learner(learning, learner);
    release(learning, published);
}

void tcg_learning_describe(tcg_learning *own, tcg_learning *reweighed, tricg_solver_info *info)
{
    pthread_mutex_lock(&own->lock);
    const tcg_published *published = own->published;
    info->subspace = published ? published->subspace : NULL;
    info->has_subspace = published != NULL;
    info->learning_epoch = own->epoch;
    info->learning_bytes = own->bytes;
    info->idle_learner_bytes = own->learner ? tricg_learner_bytes(own->learner) : 0;
    info->idle_subspace_bytes = published && published->holders == 1 ? published->bytes : 0;
    pthread_mutex_unlock(&own->lock);

    pthread_mutex_lock(&reweighed->lock);
    info->subspace = reweighed->published ? reweighed->published->subspace : info->subspace;
    info->bytes += info->learning_bytes + reweighed->bytes;
    pthread_mutex_unlock(&reweighed->lock);
}
