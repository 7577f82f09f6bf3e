#include "draft.h"

#include "support/models.h"

#include <stdio.h>
#include <string.h>

int draw_between(draft *D, int least, int most)
{
    return least + random_below(&D->seed, most - least + 1);
}

bool draw_one_in(draft *D, int cases)
{
    return random_below(&D->seed, cases) == 0;
}

double draw_power_of_ten(draft *D, double least, double most)
{
    return pow(10, least + (most - least) * random_uniform(&D->seed));
}

double draw_coefficient(draft *D)
{
    return D->uniform ? 1 : 0.5 + random_uniform(&D->seed);
}

void draft_note(draft *D, const char *format, ...)
{
    size_t used = strlen(D->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(D->text + used, sizeof D->text - used, format, arguments);
    va_end(arguments);
}

int draft_unknown(draft *D, int field, double position)
{
    assert_true(D->K.rows < DRAFT_MOST);
    D->unknowns[D->K.rows] = (unknown){field, position, .equation_scale = 1};
    D->K.cols++;
    return D->K.rows++;
}

void draft_couple(draft *D, int i, int j, double value)
{
    matrix_add(&D->K, i, j, value);
    matrix_add(&D->K, j, i, value);
}

void draft_spring(draft *D, int i, int j, double stiffness)
{
    matrix_add(&D->K, i, i, stiffness);
    matrix_add(&D->K, j, j, stiffness);
    draft_couple(D, i, j, -stiffness);
}

static int multiplier_on(draft *D, int i, double value)
{
    int multiplier = draft_unknown(D, 1, D->unknowns[i].position);
    draft_couple(D, i, multiplier, 1);
    D->unknowns[multiplier].load = value;
    return multiplier;
}

void draft_prescribe(draft *D, int i, double value)
{
    if (D->dirichlet == BY_MULTIPLIERS) {
        multiplier_on(D, i, value);
    } else if (D->dirichlet == BY_PENALTY) {
        matrix_add(&D->K, i, i, D->penalty);
        D->unknowns[i].load += D->penalty * value;
    } else {
        D->unknowns[i].prescribed = true;
        D->unknowns[i].value = value;
    }
}

void draft_tie(draft *D, int i, int j, double gap)
{
    draft_couple(D, j, multiplier_on(D, i, gap), -1);
}
