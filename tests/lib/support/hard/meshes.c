#include "meshes.h"

grid grid_draw(draft *D, int least_width, int per_node)
{
    int unknowns = D->large ? draw_between(D, 1500, 3500) : draw_between(D, 20, 200);
    grid G = {.width = draw_between(D, least_width, D->large ? 24 / per_node : 6)};
    G.length = 3 + unknowns / (per_node * G.width);
    draft_note(D, ", grid %d x %d", G.length, G.width);
    return G;
}

grid grid_add(draft *D, int length, int width, int field)
{
    grid G = {length, width, D->K.rows};
    for (int node = 0; node < grid_count(G); node++) {
        draft_unknown(D, field, (double)node / width);
    }
    return G;
}

int grid_count(grid G)
{
    return G.length * G.width;
}

int grid_node(grid G, int along, int across)
{
    return G.first + along * G.width + across;
}

/* The neighbour before a node along (axis 0) or across (axis 1) the grid; or -1. */
static int grid_before(grid G, int node, int axis)
{
    if (axis == 0) {
        return node - G.first >= G.width ? node - G.width : -1;
    }
    return (node - G.first) % G.width > 0 ? node - 1 : -1;
}

void grid_diffuse(draft *D, grid G, double conductivity)
{
    for (int edge = 0; edge < 2 * grid_count(G); edge++) {
        int node = G.first + edge / 2;
        int before = grid_before(G, node, edge % 2);
        if (before >= 0) {
            draft_spring(D, node, before, conductivity * draw_coefficient(D));
        }
    }
}

void grid_add_mass(draft *D, grid G, double mass)
{
    for (int node = G.first; node < G.first + grid_count(G); node++) {
        matrix_add(&D->K, node, node, mass * draw_coefficient(D));
    }
}

void grid_convect(draft *D, grid G, double peclet, bool upwind)
{
    for (int node = G.first + G.width; node < G.first + grid_count(G); node++) {
        int before = node - G.width;
        double own_share = upwind ? peclet : peclet / 2;
        matrix_add(&D->K, node, node, own_share);
        matrix_add(&D->K, node, before, -own_share);
        matrix_add(&D->K, before, node, peclet - own_share);
        matrix_add(&D->K, before, before, own_share - peclet);
    }
}

void grid_load(draft *D, grid G, double size)
{
    for (int along = 0; along < G.length; along++) {
        for (int across = 0; across < G.width; across++) {
            D->unknowns[grid_node(G, along, across)].load +=
                size * (1.5 + sin(5.0 * along / G.length + 2.0 * across / G.width));
        }
    }
}

void grid_prescribe_line(draft *D, grid G, int along, double value)
{
    for (int across = 0; across < G.width; across++) {
        draft_prescribe(D, grid_node(G, along, across), value);
    }
}

static void add_divergence(draft *D, channel C)
{
    for (int along = 0; along < C.pressure.length; along++) {
        for (int across = 0; across < C.pressure.width; across++) {
            int cell = grid_node(C.pressure, along, across);
            draft_couple(D, cell, grid_node(C.velocity[0], along, across), 1);
            draft_couple(D, cell, grid_node(C.velocity[0], along + 1, across), -1);
            draft_couple(D, cell, grid_node(C.velocity[1], along, across), 1);
            draft_couple(D, cell, grid_node(C.velocity[1], along, across + 1), -1);
        }
    }
}

channel channel_add(draft *D, bool closed)
{
    grid shape = grid_draw(D, 2, 3);
    draft_note(D, closed ? ", closed" : ", open");
    channel C;
    C.pressure = grid_add(D, shape.length, shape.width, 1);
    for (int axis = 0; axis < 2; axis++) {
        C.velocity[axis] = grid_add(D, shape.length + 1 - axis, shape.width + axis, 0);
        grid_diffuse(D, C.velocity[axis], 1);
        grid_load(D, C.velocity[axis], 1);
    }
    add_divergence(D, C);
    grid_prescribe_line(D, C.velocity[0], 0, closed ? 0 : 1);
    if (closed) {
        grid_prescribe_line(D, C.velocity[0], shape.length, 0);
    }
    for (int along = 0; along < shape.length; along++) {
        draft_prescribe(D, grid_node(C.velocity[1], along, 0), 0);
        draft_prescribe(D, grid_node(C.velocity[1], along, shape.width), 0);
    }
    return C;
}
