#include "systems/choice.h"

void choice_init(choice *C)
{
    *C = (choice){.lock = PTHREAD_MUTEX_INITIALIZER};
}

tricg_solver_info choice_info(const choice *C)
{
    tricg_solver_info info = {.size = sizeof info};
    if (C->solver) {
        tricg_solver_describe(C->solver, &info);
    }
    return info;
}

bool choice_recount(choice *C)
{
    pthread_mutex_lock(&C->lock);
    tricg_solver_info info = choice_info(C);
    charge_set(&C->memory, info.bytes);
    atomic_store(&C->bytes, info.bytes);
    atomic_store(&C->factor_bytes, info.factor_bytes);
    bool changed = info.reason[0] && atomic_exchange(&C->direct, info.direct) != info.direct;
    pthread_mutex_unlock(&C->lock);
    return changed;
}

void choice_install(choice *C, tricg_solver *solver, ledger *account)
{
    C->solver = solver;
    C->memory = charge_on(account, USE_SYSTEMS);
    choice_recount(C);
}

void choice_drop_solver(choice *C)
{
    tricg_solver_free(C->solver);
    C->solver = NULL;
    choice_recount(C);
}

void choice_drop_factor(choice *C)
{
    tricg_solver_drop_factor(C->solver);
    choice_recount(C);
}
