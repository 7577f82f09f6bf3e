#include "state/cache.h"

#include "log.h"

static const proto_option_id LEARNING_OPTIONS[] = {PROTO_DEFLATE, PROTO_SUBSPACE, PROTO_SVD_TOL,
                                                   PROTO_MAX_CYCLES};

static void clear_snapshot(void *object)
{
    tricg_subspace_free(((snapshot *)object)->subspace);
}

static void clear_cache(void *object)
{
    cache *C = object;
    release(C->snapshot);
    tricg_learner_free(C->learner);
}

cache *cache_create(const proto_options *options)
{
    cache *C = counted_create(sizeof *C, clear_cache);
    if (C) {
        bool off = options->given[PROTO_DEFLATE] && options->number[PROTO_DEFLATE] == 0;
        C->options = *options;
        C->state = off ? CACHE_OFF : CACHE_NONE;
    }
    return C;
}

bool cache_conflicts(const cache *C, const proto_options *options)
{
    bool conflict = false;
    for (size_t i = 0; i < sizeof LEARNING_OPTIONS / sizeof *LEARNING_OPTIONS; i++) {
        proto_option_id id = LEARNING_OPTIONS[i];
        conflict |= options->given[id] &&
                    (!C->options.given[id] || C->options.number[id] != options->number[id]);
    }
    return conflict;
}

tricg_learner_options cache_learner_options(const proto_options *options, size_t memory)
{
    return (tricg_learner_options){
        .size = sizeof(tricg_learner_options),
        .k = (int)proto_option_value(options, PROTO_DEFLATE),
        .p = (int)proto_option_value(options, PROTO_SUBSPACE),
        .max_cycles = (int)proto_option_value(options, PROTO_MAX_CYCLES),
        .tolerance = proto_option_value(options, PROTO_SVD_TOL),
        .memory_limit = memory / 2 + 1,
    };
}

lesson cache_lend(cache *C, size_t memory)
{
    lesson lent = {cache_learner_options(&C->options, memory), .learner = C->learner};
    C->learner = NULL;
    C->lent = true;
    C->state = CACHE_LEARNING;
    return lent;
}

bool lesson_begin(lesson *L, const tricg_system *system)
{
    return L->learner ||
           tricg_learner_create(&L->learner, system, &L->options, &L->error) == TRICG_OK;
}

static bool publish(cache *C, tricg_subspace *subspace)
{
    snapshot *fresh = subspace ? counted_create(sizeof *fresh, clear_snapshot) : NULL;
    if (!fresh) {
        tricg_subspace_free(subspace);
        return false;
    }
    fresh->subspace = subspace;
    fresh->info.size = sizeof fresh->info;
    tricg_subspace_describe(subspace, &fresh->info);
    release(C->snapshot);
    C->snapshot = fresh;
    return true;
}

void cache_take_back(cache *C, const char *name, const lesson *learnt)
{
    bool published = publish(C, learnt->subspace);
    C->lent = false;
    C->borrower = NULL;
    if (learnt->error.code != TRICG_OK) {
        log_warning("cannot learn on \"%s\": %s", name, learnt->error.message);
    } else if (learnt->learner && !tricg_learner_finished(learnt->learner)) {
        C->learner = learnt->learner;
        return;
    } else if (published) {
        log_info("learnt %d triplets of \"%s\" in %d cycles; solves use %d",
                 C->snapshot->info.triplets, name, C->snapshot->info.cycles,
                 C->snapshot->info.used);
    }
    tricg_learner_free(learnt->learner);
    C->state =
        C->snapshot ? CACHE_READY : CACHE_NONE; /* with nothing, the next solve tries again */
}
