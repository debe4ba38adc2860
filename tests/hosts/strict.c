/* A host with traps on and an unusual rounding mode, NaN on land, and two models at once. */
#define _GNU_SOURCE
#include <dirent.h>
#include <fenv.h>
#include <floelink.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __SSE__
#include <xmmintrin.h>
#endif

enum { NX = 6, NY = 5, N = NX * NY };

#define HOLDS(fact) \
    if (!(fact)) fprintf(stderr, "line %d: %s\n", __LINE__, floelink_last_error()), exit(1)

/* Every call must give back the traps, the rounding and the flags. */
#define CALL(call, code) do { \
    int before = environment(); \
    HOLDS((call) == (code)); \
    HOLDS(environment() == before); \
} while (0)

static int environment(void) {
    int state = fegetexcept() << 16 ^ fegetround() ^ fetestexcept(FE_ALL_EXCEPT);
#ifdef __SSE__
    state ^= (int)(_mm_getcsr() << 15);
#endif
    return state;
}

static int threads(void) {
    int count = 0;
    DIR *tasks = opendir("/proc/self/task");
    for (struct dirent *task; tasks && (task = readdir(tasks));) count += task->d_name[0] != '.';
    if (tasks) closedir(tasks);
    return count;
}

static void hear(int level, const char *text, void *context) {
    HOLDS(level == FLOELINK_INFORMATION && *text);
    *(int *)context = fegetround();
}

static double longitude[N], latitude[N], mask[N], wind[N];

static floelink_model *begin(void) {
    floelink_grid grid = {.size = sizeof grid, .nx = NX, .ny = NY, .longitude = longitude,
                          .latitude = latitude, .mask = mask};
    floelink_model *ice;
    CALL(floelink_init("pack.toml", &grid, &ice), 0);
    return ice;
}

static void advance(floelink_model *ice, int along_x, double *stress) {
    floelink_inputs in = {.size = sizeof in, .count = N};
    floelink_outputs out = {.size = sizeof out, .count = N, .ocean_stress_x = stress};
    *(along_x ? &in.wind_x : &in.wind_y) = wind;
    CALL(floelink_exchange(ice, 300.0, &in, &out), 0);
}

int main(void) {
    double alone[N], beside[N], other[N];
    for (int k = 0; k < N; k++) {
        int sea = k != 0 && k != 14;
        mask[k] = sea;
        longitude[k] = k ? 10.0 + 0.3 * (k % NX) : NAN;
        latitude[k] = k ? 75.0 + 0.08 * (k / NX) : NAN;
        wind[k] = sea ? 12.0 : NAN;
    }
    floelink_model *ice = begin();
    advance(ice, 1, alone);
    advance(ice, 1, alone);
    CALL(floelink_finalize(ice), 0);

    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    fesetround(FE_UPWARD);
#ifdef __SSE__
    _mm_setcsr(_mm_getcsr() | 0x8040); /* flush to zero, as Intel's compilers do */
#endif
    floelink_model *first = begin(), *second = begin();
    floelink_snapshot *snapshot;
    int rounding = -1;
    CALL(floelink_set_log(first, hear, &rounding), 0);
    HOLDS(rounding == FE_UPWARD);
    advance(first, 1, beside);
    CALL(floelink_take_snapshot(first, &snapshot), 0);
    CALL(floelink_save(first, "restart.nc"), 0);
    advance(second, 0, other);
    CALL(floelink_step(second, NAN), FLOELINK_ERROR_ARGUMENT);
    CALL(floelink_restore(second, "pack.toml"), FLOELINK_ERROR_FILE);
    advance(first, 1, beside);
    HOLDS(memcmp(alone, beside, sizeof alone) == 0 && memcmp(alone, other, sizeof alone) != 0);
    HOLDS(alone[14] == 0 && alone[10] > 0);

    CALL(floelink_restore(second, "restart.nc"), 0);
    advance(second, 1, other);
    HOLDS(memcmp(alone, other, sizeof alone) == 0);
    CALL(floelink_rewind(first, snapshot), 0);
    CALL(floelink_finalize(first), 0);
    CALL(floelink_finalize(second), 0);
    CALL(floelink_free_snapshot(snapshot), 0);

    /* The kernel lists a thread for a moment after it has been joined. */
    for (int wait = 0; wait < 500 && threads() > 1; wait++) usleep(10000);
    HOLDS(threads() <= 1);
    feclearexcept(FE_ALL_EXCEPT);
    fesetenv(FE_DFL_ENV);
    return 0;
}
