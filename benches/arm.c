/* Steps some ice, and prints a hash of its bits. Usage: arm parcels|disks|waves SCALAR STEPS */
#include <floelink.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK                                                                                     \
    "ice.blocks = [{ position = [50, 50], columns = 8, rows = 8, radius = 10, thickness = 1, "    \
    "lattice = 'hexagonal', velocity = [-0.5, -0.3] }]\n"

static void check(int code) {
    if (code) {
        fprintf(stderr, "%s\n", floelink_last_error());
        exit(1);
    }
}

int main(int count, char **words) {
    if (count != 4) return 2;
    int has_parcels = !strcmp(words[1], "parcels");
    double step = has_parcels ? 10 : 0.025, side = has_parcels ? 8e3 : 50, values[1024];
    const char *ice = has_parcels ? "ice = { concentration = 1.0, thickness = 0.3 }\nridging = {}\n"
                      : strcmp(words[1], "waves")
                          ? BLOCK
                          : BLOCK "waves = { heave = true, ramp = 8, components = "
                                  "[{ amplitude = 0.5, period = 8, direction = 20 }] }\n";
    char settings[1024];
    snprintf(settings, sizeof settings,
             "%sbonds.tensile_strength = 1e4\nforcing.wind = [-20, -7]\ntime.step = %g\nrun.scalar = %s",
             ice, step, words[2]);
    floelink_grid grid = {.size = sizeof grid, .nx = 6, .ny = 6, .dx = side, .dy = side, .settings = settings};
    floelink_model *model;
    size_t grains;
    check(floelink_init("", &grid, &model));
    check(floelink_step(model, step * atoi(words[3])));
    check(floelink_grain_count(model, &grains));
    if (grains == 0 || grains > 1024) return 1;

    uint64_t hash = 0, bits;
    for (const char **name = (const char *[]){"x", "y", "u", "v", "spin", "heave", NULL}; *name; name++) {
        check(floelink_get_grains(model, *name, values, grains));
        for (size_t k = 0; k < grains; k++) {
            memcpy(&bits, &values[k], sizeof bits);
            hash = 31 * hash + bits;
        }
    }
    printf("%llx\n", (unsigned long long)hash);
    return floelink_finalize(model);
}
