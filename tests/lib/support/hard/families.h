/* Each fills an empty draft with a K that is nonsingular, and a load that moves every field. */
#ifndef TEST_HARD_FAMILIES_H
#define TEST_HARD_FAMILIES_H

#include "draft.h"

void draw_weakly_held(draft *D);
void draw_beam(draft *D);
void draw_constrained(draft *D);
void draw_indefinite(draft *D);
void draw_unsymmetric(draft *D);
void draw_interior_point(draft *D);

#endif
