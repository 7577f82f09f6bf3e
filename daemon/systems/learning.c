#include "systems/learning.h"

#include "base/process.h"

static const double RESUME_SECONDS = 5; /* after it has had to make room */

static void clear_learning(void *object)
{
    learning_drop_snapshot(object);
    learning_drop_learner(object);
}

bool learning_is_off(const learning_t *learning)
{
    return learning->options.given[PROTO_DEFLATE] && learning->options.number[PROTO_DEFLATE] == 0;
}

learning_t *learning_create(const proto_options *options, label_t of)
{
    learning_t *learning = counted_create(sizeof *learning, clear_learning);
    if (learning) {
        learning->options = learning_options(options, options);
        learning->label = of;
        learning_recall(learning, NULL);
    }
    return learning;
}

proto_options learning_options(const proto_options *base, const proto_options *given)
{
    proto_options merged = {0};
    for (int id = PROTO_DEFLATE; id <= PROTO_MAX_CYCLES; id++) {
        const proto_options *source = given->given[id] ? given : base;
        merged.given[id] = source->given[id];
        merged.number[id] = source->number[id];
    }
    return merged;
}

bool learning_options_equal(const proto_options *first, const proto_options *second)
{
    bool equal = true;
    for (int id = PROTO_DEFLATE; id <= PROTO_MAX_CYCLES; id++) {
        equal = equal && first->given[id] == second->given[id] &&
                first->number[id] == second->number[id];
    }
    return equal;
}

tricg_learner_options learner_options(const proto_options *options, size_t available)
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

void learning_recall(learning_t *learning, const summary_t *stored)
{
    learning->saved = stored != NULL;
    learning->summary = stored ? *stored : (summary_t){0};
    learning->state = learning_is_off(learning) ? LEARNING_OFF
                      : !stored                 ? LEARNING_NONE
                      : stored->finished        ? LEARNING_READY
                                                : LEARNING_BEGUN;
}

void learning_drop_learner(learning_t *learning)
{
    if (learning->learner) {
        tricg_learner_free(learning->learner);
        learning->learner = NULL;
        charge_set(&learning->learner_memory, 0);
        learning->retry_at = process_seconds() + RESUME_SECONDS;
        learning->state = learning->snapshot || learning->saved ? learning->state : LEARNING_NONE;
    }
}

void learning_drop_snapshot(learning_t *learning)
{
    if (learning->snapshot) {
        learning->saved_bytes = learning->snapshot->info.bytes;
        release(learning->snapshot);
        learning->snapshot = NULL;
        learning->unsaved = (proto_error){0};
    }
    if (!learning->saved) {
        learning_drop_learner(learning);
        learning_recall(learning, NULL);
    }
}

size_t learning_bytes(const learning_t *learning)
{
    return learning->learner_memory.bytes +
           (learning->snapshot ? learning->snapshot->memory.bytes : 0);
}
