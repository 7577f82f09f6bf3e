#ifndef TEST_FLOW_H
#define TEST_FLOW_H

#include "problem.h"

#include <stokes.h>

problem flow_problem(const stokes *flow);

#endif
