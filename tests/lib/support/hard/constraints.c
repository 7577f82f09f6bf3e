/* Constraints by multipliers, where M is singular and N is zero. */
#include "families.h"
#include "meshes.h"

/* Bodies in a row, each tied to the one before. Only the first is prescribed. */
static void draw_tied_bodies(draft *D)
{
    int bodies = draw_between(D, 1, 4);
    draft_note(D, ", %d tied bodies", bodies);
    grid shape = grid_draw(D, 1, 1);
    int length = 2 + shape.length / bodies;
    for (int body = 0; body < bodies; body++) {
        grid G = grid_add(D, length, shape.width, 0);
        for (int node = G.first; node < G.first + grid_count(G); node++) {
            D->unknowns[node].position += body * length;
        }
        grid_diffuse(D, G, draw_power_of_ten(D, -3, 3));
        grid_load(D, G, 1);
        for (int across = 0; body > 0 && across < G.width; across++) {
            /* Each body but the first is followed by its ties. */
            int facing = G.first - (body > 1 ? 2 : 1) * G.width + across;
            draft_tie(D, G.first + across, facing, 0);
        }
    }
    grid_prescribe_line(D, (grid){length, shape.width, 0}, 0, 1);
}

static void draw_mean_value(draft *D)
{
    draft_note(D, ", a mean value");
    grid G = grid_draw(D, 1, 1);
    G = grid_add(D, G.length, G.width, 0);
    grid_diffuse(D, G, 1);
    grid_load(D, G, 1);
    int multiplier = draft_unknown(D, 1, G.length);
    for (int node = 0; node < grid_count(G); node++) {
        draft_couple(D, node, multiplier, draw_coefficient(D));
    }
}

static void add_curl_curl(draft *D, const grid edges[2], int along, int across)
{
    static const double SIGN[] = {1, 1, -1, -1};
    int sides[] = {grid_node(edges[0], along, across), grid_node(edges[1], along + 1, across),
                   grid_node(edges[0], along, across + 1), grid_node(edges[1], along, across)};
    double reluctivity = draw_coefficient(D);
    for (int pair = 0; pair < 16; pair++) {
        matrix_add(&D->K, sides[pair / 4], sides[pair % 4],
                   reluctivity * SIGN[pair / 4] * SIGN[pair % 4]);
    }
}

/* Edge elements, where every gradient is a null vector of M. */
static void draw_gauge(draft *D)
{
    draft_note(D, ", a gauge");
    grid nodes = grid_draw(D, 2, 3);
    nodes = grid_add(D, nodes.length, nodes.width, 1);
    grid edges[2];
    for (int axis = 0; axis < 2; axis++) {
        edges[axis] = grid_add(D, nodes.length - 1 + axis, nodes.width - axis, 0);
        grid_load(D, edges[axis], 1);
        for (int i = 0; i < grid_count(edges[axis]); i++) {
            int from = grid_node(nodes, i / edges[axis].width, i % edges[axis].width);
            double weight = draw_coefficient(D);
            draft_couple(D, edges[axis].first + i, from + (axis ? 1 : nodes.width), weight);
            draft_couple(D, edges[axis].first + i, from, -weight);
        }
    }
    for (int along = 0; along + 1 < nodes.length; along++) {
        for (int across = 0; across + 1 < nodes.width; across++) {
            add_curl_curl(D, edges, along, across);
        }
    }
    matrix_add(&D->K, nodes.first, nodes.first, -1); /* holds the multipliers' constant */
}

void draw_constrained(draft *D)
{
    D->dirichlet = BY_MULTIPLIERS;
    switch (draw_between(D, D->large, 3)) {
    case 0:
        draw_mean_value(D); /* its row is full, so it must be small */
        break;
    case 1:
        draw_tied_bodies(D);
        break;
    case 2:
        draw_gauge(D);
        break;
    default:
        channel_add(D, false);
    }
}
