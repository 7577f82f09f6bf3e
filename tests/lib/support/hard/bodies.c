/* Bodies that are held weakly: stiff inclusions in a soft matrix, or a body on soft supports. */
#include "families.h"
#include "meshes.h"

/* It is clear of both ends. */
static void add_inclusion(draft *D, grid G, double contrast)
{
    int start = draw_between(D, 1, G.length - 3);
    int end = draw_between(D, start + 1, (int)fmin(start + 4 + G.length / 4.0, G.length - 2));
    int width = draw_between(D, 1, G.width);
    for (int along = start; along <= end; along++) {
        for (int across = 0; across < width; across++) {
            int node = grid_node(G, along, across);
            if (along > start) {
                draft_spring(D, node, node - G.width, contrast * draw_coefficient(D));
            }
            if (across > 0) {
                draft_spring(D, node, node - 1, contrast * draw_coefficient(D));
            }
        }
    }
}

/* Gradient to gradient, as in a piezoelectric, which does not resist a shift of the body. */
static void add_potential(draft *D, grid G)
{
    double strength = draw_power_of_ten(D, -2, 1);
    draft_note(D, ", a potential coupled by %.0e", strength);
    grid P = grid_add(D, G.length, G.width, 1);
    grid_diffuse(D, P, -1);
    grid_load(D, P, 1.0 / grid_count(P));
    matrix_add(&D->K, P.first, P.first, -1);
    for (int i = G.width; i < grid_count(G); i++) {
        int ends[] = {i, i - G.width};
        for (int pair = 0; pair < 4; pair++) {
            draft_couple(D, G.first + ends[pair / 2], P.first + ends[pair % 2],
                         pair / 2 == pair % 2 ? strength : -strength);
        }
    }
}

static void add_ties(draft *D, grid G)
{
    draft_note(D, ", ties");
    for (int along = 1; along < G.length - 2; along += draw_between(D, 3, 12)) {
        draft_tie(D, grid_node(G, along, 0), grid_node(G, along + 1, G.width - 1), 0.01);
    }
}

void draw_weakly_held(draft *D)
{
    int coupling = draw_between(D, 0, 3);
    bool supported = draw_one_in(D, 2);
    grid G = grid_draw(D, 1, coupling == 0 ? 2 : 1);
    G = grid_add(D, G.length + 1, G.width, 0);
    grid_diffuse(D, G, 1);
    for (int count = draw_between(D, 1, 4); count > 0; count--) {
        double contrast = draw_one_in(D, 4) ? 1e12 : draw_power_of_ten(D, 4, 12);
        draft_note(D, supported ? ", a support of 1/%.0e" : ", an inclusion of %.0e", contrast);
        if (supported) {
            int node = draw_between(D, 0, grid_count(G) - 1);
            matrix_add(&D->K, node, node, 1 / contrast);
        } else {
            add_inclusion(D, G, contrast);
        }
    }
    if (supported && draw_one_in(D, 2)) {
        draft_note(D, ", pulled apart");
        D->unknowns[0].load = -1;
        D->unknowns[grid_count(G) - 1].load = 1 + draw_power_of_ten(D, -12, -4);
    } else if (supported) {
        grid_load(D, G, 1);
    } else {
        grid_prescribe_line(D, G, 0, 0);
        grid_prescribe_line(D, G, G.length - 1, 1);
    }
    if (coupling == 0) {
        add_potential(D, G);
    } else if (coupling == 1) {
        add_ties(D, G);
    }
}
