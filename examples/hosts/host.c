/* The least that a C host does: cc host.c $(pkg-config --cflags --libs floelink) */
#include <floelink.h>
#include <stdio.h>
#include <stdlib.h>

enum { NX = 8, NY = 6 };

static void check(int code) {
    if (code != FLOELINK_OK) {
        fprintf(stderr, "floelink: %s\n", floelink_last_error());
        exit(EXIT_FAILURE);
    }
}

int main(int argc, char **argv) {
    static double wind[NY][NX], speed[NY][NX], stress[NY][NX];
    floelink_grid grid = {.size = sizeof grid, .nx = NX, .ny = NY, .dx = 1e4, .dy = 1e4,
                          .periodic_x = FLOELINK_ON, .periodic_y = FLOELINK_ON};
    floelink_inputs in = {.size = sizeof in, .count = NX * NY, .wind_x = *wind};
    floelink_outputs out = {.size = sizeof out, .count = NX * NY, .ice_velocity_x = *speed,
                            .ocean_stress_x = *stress};
    floelink_model *ice;

    for (int j = 0; j < NY; j++)
        for (int i = 0; i < NX; i++) wind[j][i] = 10.0;

    check(floelink_init(argc > 1 ? argv[1] : "ice.toml", &grid, &ice));
    for (int hour = 1; hour <= 4; hour++) {
        check(floelink_exchange(ice, 3600.0, &in, &out));
        printf("hour %d: stress %.4f Pa, ice %.4f m/s\n", hour, stress[3][4], speed[3][4]);
    }
    check(floelink_finalize(ice));
    return 0;
}
