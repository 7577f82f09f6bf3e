#include "state/choice.h"

void choice_init(choice *C)
{
    *C = (choice){.lock = PTHREAD_MUTEX_INITIALIZER};
}

void choice_reset(choice *C)
{
    tricg_direct_free(C->direct);
    charge_set(&C->memory, 0);
    choice_init(C);
}

static bool describe_factor(const choice *C, cJSON *reply)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "direct");
    return cJSON_AddBoolToObject(object, "factored", C->info.factored) &&
           json_add_number(object, "factor_entries", (double)C->info.entries) &&
           json_add_number(object, "flops", C->info.flops);
}

static bool describe_method(const choice *C, cJSON *reply)
{
    cJSON *object = cJSON_AddObjectToObject(reply, "auto");
    return cJSON_AddStringToObject(object, "method",
                                   atomic_load(&C->chosen) ? "direct" : "deflated") &&
           cJSON_AddStringToObject(object, "reason", C->reason);
}

bool choice_describe(choice *C, cJSON *reply)
{
    pthread_mutex_lock(&C->lock);
    bool ok =
        (!C->direct || describe_factor(C, reply)) && (!C->reason[0] || describe_method(C, reply));
    pthread_mutex_unlock(&C->lock);
    return ok;
}
