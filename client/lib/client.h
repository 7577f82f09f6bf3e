/* The library's inside, for tricgctl and the tests. Not exported. */
#ifndef CLIENT_H
#define CLIENT_H

#include "call.h"
#include "load.h"
#include "retry.h"
#include "solve.h"

#endif
