/* Slender beams of cubic elements, whose condition grows as the fourth power of their number. */
#include "families.h"

/* On the deflection and slope at each end. */
static void add_element(draft *D, int first, double length, double rigidity)
{
    static const double STIFFNESS[4][4] = {
        {12, 6, -12, 6}, {6, 4, -6, 2}, {-12, -6, 12, -6}, {6, 2, -6, 4}};
    static const double WEIGHT[4] = {6, 1, 6, -1};
    for (int i = 0; i < 4; i++) {
        for (int j = 0; j < 4; j++) {
            matrix_add(&D->K, first + i, first + j,
                       rigidity * STIFFNESS[i][j] * pow(length, i % 2 + j % 2));
        }
        D->unknowns[first + i].load -= WEIGHT[i] * pow(length, i % 2) / 12;
    }
}

void draw_beam(draft *D)
{
    int elements = D->large ? draw_between(D, 500, 1500) : (int)draw_power_of_ten(D, 0.7, 2.4);
    double length = draw_one_in(D, 2) ? 1 : draw_power_of_ten(D, -1, 2) / elements;
    bool cantilever = !draw_one_in(D, 3);
    draft_note(D, ", %d elements of %.1e, clamped at %s", elements, length,
               cantilever ? "one end" : "both ends");
    for (int i = 0; i < 2 * (elements + 1); i++) {
        draft_unknown(D, 0, i);
    }
    for (int element = 0; element < elements; element++) {
        add_element(D, 2 * element, length, draw_coefficient(D));
    }
    for (int i = 0; i < 2; i++) {
        draft_prescribe(D, i, 0);
        if (!cantilever) {
            draft_prescribe(D, 2 * elements + i, 0);
        }
    }
}
