#include "systems/cache.h"

#include "base/log.h"
#include "base/process.h"

static const proto_option_id LEARNING_OPTIONS[] = {PROTO_DEFLATE, PROTO_SUBSPACE, PROTO_SVD_TOL,
                                                   PROTO_MAX_CYCLES};

enum { LEARNING_OPTION_COUNT = sizeof LEARNING_OPTIONS / sizeof *LEARNING_OPTIONS };

static const double SAVE_AGAIN_SECONDS = 5;

static void clear_snapshot(void *object)
{
    snapshot *S = object;
    tricg_subspace_free(S->subspace);
    charge_set(&S->memory, 0);
}

snapshot *snapshot_create(tricg_subspace *subspace, charge memory)
{
    snapshot *made = counted_create(sizeof *made, clear_snapshot);
    if (!made) {
        clear_snapshot(&(snapshot){.subspace = subspace, .memory = memory});
        return NULL;
    }
    made->subspace = subspace;
    made->memory = memory;
    made->info.size = sizeof made->info;
    tricg_subspace_describe(subspace, &made->info);
    snapshot_recount(made);
    return made;
}

void snapshot_recount(snapshot *S)
{
    if (S) {
        tricg_subspace_info now = {.size = sizeof now};
        tricg_subspace_describe(S->subspace, &now);
        charge_set(&S->memory, now.bytes);
    }
}

summary snapshot_summary(const snapshot *S, bool finished)
{
    return (summary){S->info.triplets, S->info.used,   S->info.k,
                     S->info.p,        S->info.cycles, finished};
}

static void free_learner(tricg_learner **learner, charge *memory)
{
    tricg_learner_free(*learner);
    *learner = NULL;
    charge_set(memory, 0);
}

void cache_evict(cache *C)
{
    release(C->snapshot);
    C->snapshot = NULL;
    free_learner(&C->learner, &C->learner_memory);
}

static void clear_cache(void *object)
{
    cache_evict(object);
}

bool cache_is_off(const cache *C)
{
    return C->options.given[PROTO_DEFLATE] && C->options.number[PROTO_DEFLATE] == 0;
}

cache *cache_create(const proto_options *options, label of)
{
    cache *C = counted_create(sizeof *C, clear_cache);
    if (!C) {
        return NULL;
    }
    for (int i = 0; i < LEARNING_OPTION_COUNT; i++) {
        proto_option_id id = LEARNING_OPTIONS[i];
        C->options.given[id] = options->given[id];
        C->options.number[id] = options->number[id];
    }
    C->label = of;
    C->state = cache_is_off(C) ? CACHE_OFF : CACHE_NONE;
    return C;
}

bool cache_conflicts(const cache *C, const proto_options *options)
{
    bool conflict = false;
    for (int i = 0; i < LEARNING_OPTION_COUNT; i++) {
        proto_option_id id = LEARNING_OPTIONS[i];
        conflict |= options->given[id] &&
                    (!C->options.given[id] || C->options.number[id] != options->number[id]);
    }
    return conflict;
}

proto_options cache_options_with(const cache *C, const proto_options *options)
{
    proto_options merged = C->options;
    for (int i = 0; i < LEARNING_OPTION_COUNT; i++) {
        proto_option_id id = LEARNING_OPTIONS[i];
        merged.given[id] |= options->given[id];
        merged.number[id] = options->given[id] ? options->number[id] : merged.number[id];
    }
    return merged;
}

tricg_learner_options cache_learner_options(const proto_options *options, size_t available)
{
    return (tricg_learner_options){
        .size = sizeof(tricg_learner_options),
        .k = (int)proto_option_value(options, PROTO_DEFLATE),
        .p = (int)proto_option_value(options, PROTO_SUBSPACE),
        .max_cycles = (int)proto_option_value(options, PROTO_MAX_CYCLES),
        .tolerance = proto_option_value(options, PROTO_SVD_TOL),
        .memory_limit = available / 2 + 1,
    };
}

lesson cache_lend(cache *C, ledger *account, size_t available)
{
    lesson lent = {
        .options = cache_learner_options(&C->options, available),
        .learner = C->learner,
        .learner_memory =
            C->learner ? charge_take(&C->learner_memory) : charge_on(account, USE_SUBSPACES),
        .finished = C->state == CACHE_READY,
    };
    C->learner = NULL;
    C->lent = true;
    C->state = C->state == CACHE_NONE ? CACHE_LEARNING : C->state;
    return lent;
}

static void note_saving(cache *C, const char *name, const proto_error *outcome)
{
    if (outcome->code && !C->unsaved.code) {
        log_error("\"%s\": %s; it is in use, but would not outlive a restart", name,
                  outcome->message);
    } else if (!outcome->code && C->unsaved.code) {
        log_info("the subspace of \"%s\" is now saved", name);
    }
    C->unsaved = *outcome;
    C->save_again = process_seconds() + SAVE_AGAIN_SECONDS;
}

void cache_take_back(cache *C, const char *name, lesson *learnt)
{
    C->lent = false;
    C->borrower = NULL;
    if (learnt->fresh) {
        release(C->snapshot);
        C->snapshot = learnt->fresh;
    }
    if (learnt->tried_saving) {
        C->summary = snapshot_summary(C->snapshot, learnt->finished);
        note_saving(C, name, &learnt->unsaved);
    }
    if (learnt->error.code != PROTO_OK) {
        log_warning("cannot learn on \"%s\": %s", name, learnt->error.message);
    } else if (learnt->learner && !learnt->finished) {
        C->learner = learnt->learner;
        C->learner_memory = charge_take(&learnt->learner_memory);
        return;
    } else if (learnt->learner) {
        log_info("learnt %d triplets of \"%s\" in %d cycles; solves use %d", C->summary.triplets,
                 name, C->summary.cycles, C->summary.used);
    }
    free_learner(&learnt->learner, &learnt->learner_memory);
    C->state =
        C->snapshot ? CACHE_READY : CACHE_NONE; /* with nothing, the next solve tries again */
}

void cache_recall(cache *C, const summary *learnt, snapshot *read)
{
    C->snapshot = read;
    C->summary = learnt ? *learnt : (summary){0};
    if (C->state != CACHE_OFF) {
        C->state = !learnt ? CACHE_NONE : learnt->finished ? CACHE_READY : CACHE_LEARNING;
    }
}

size_t cache_bytes(const cache *C)
{
    return C->learner_memory.bytes + (C->snapshot ? C->snapshot->memory.bytes : 0);
}
