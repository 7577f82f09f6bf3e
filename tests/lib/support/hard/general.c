/* Matrices that are not quasi-definite: indefinite in another way, or unsymmetric. */
#include "families.h"
#include "meshes.h"

static grid add_diffusion(draft *D)
{
    grid G = grid_draw(D, 1, 1);
    G = grid_add(D, G.length, G.width, 0);
    grid_diffuse(D, G, 1);
    grid_load(D, G, 1);
    grid_prescribe_line(D, G, 0, 1);
    grid_prescribe_line(D, G, G.length - 1, 0);
    return G;
}

/* On a uniform grid, the shift may be just beside an eigenvalue. */
static void draw_shifted_laplacian(draft *D)
{
    grid G = add_diffusion(D);
    int mode = draw_between(D, 1, G.length - 2);
    double shift = draw_power_of_ten(D, -2, 0.85);
    if (D->uniform && draw_one_in(D, 2)) {
        double gap = draw_power_of_ten(D, -9, -2);
        shift = 2 - 2 * cos(M_PI * mode / (G.length - 1)) + gap;
        draft_note(D, ", %.0e from resonance", gap);
    }
    draft_note(D, ", shifted by %.2g", shift);
    grid_add_mass(D, G, -shift);
}

/* In a closed channel, nothing else holds the mean pressure. */
static void draw_wrong_sign(draft *D)
{
    bool closed = draw_one_in(D, 2);
    double size = draw_power_of_ten(D, closed ? -11 : -16, -1);
    draft_note(D, ", N of %.0e with the wrong sign", size);
    grid_add_mass(D, channel_add(D, closed).pressure, size);
}

void draw_indefinite(draft *D)
{
    (draw_one_in(D, 2) ? draw_shifted_laplacian : draw_wrong_sign)(D);
}

static void draw_convection(draft *D)
{
    double peclet = draw_power_of_ten(D, -4, 2);
    bool upwind = draw_one_in(D, 2);
    draft_note(D, ", %s convection of %.0e", upwind ? "upwind" : "central", peclet);
    if (draw_one_in(D, 2)) {
        grid_convect(D, add_diffusion(D), peclet, upwind);
        return;
    }
    channel C = channel_add(D, false);
    for (int axis = 0; axis < 2; axis++) {
        grid_convect(D, C.velocity[axis], peclet, upwind);
    }
}

/* Poroelasticity, with the fluid's equations divided by the time step. */
static void draw_time_step(draft *D)
{
    double step = draw_power_of_ten(D, -8, 4);
    double storage = draw_power_of_ten(D, -8, 0);
    double permeability = draw_power_of_ten(D, -8, 0);
    draft_note(D, ", time step %.0e, storage %.0e, permeability %.0e", step, storage, permeability);
    grid pressure = channel_add(D, draw_one_in(D, 2)).pressure;
    grid_add_mass(D, pressure, -storage);
    grid_diffuse(D, pressure, -permeability);
    for (int i = 0; i < grid_count(pressure); i++) {
        D->unknowns[pressure.first + i].equation_scale = -1 / step;
    }
}

void draw_unsymmetric(draft *D)
{
    (draw_one_in(D, 2) ? draw_convection : draw_time_step)(D);
}
