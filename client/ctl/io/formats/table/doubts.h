/* What else a table could mean, once it has been read as dense. */
#ifndef CTL_DOUBTS_H
#define CTL_DOUBTS_H

#include "cells.h"

/* Warns of each other reading, but leaves to reading_fit those that a length can settle. */
void doubts_note(const cells *table, reading *how, const matrix *result);

#endif
