#include "systems/learning.h"

bool learning_is_off(const learning_t *learning)
{
    return learning->options.given[PROTO_DEFLATE] && learning->options.number[PROTO_DEFLATE] == 0;
}

learning_t *learning_create(const proto_options *options, label_t of)
{
    learning_t *learning = counted_create(sizeof *learning, NULL);
    if (learning) {
        learning->options = learning_options(options, options);
        learning->label = of;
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
    learning->unsaved = (proto_error){0};
}
