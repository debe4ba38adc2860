/* A host that does nothing but exchange five inputs and four outputs, for benches/divided.py.
 *
 *     host CASE NX NY RANKS_X EDGE EXCHANGES
 *
 * With EDGE up to 90 the grid is a globe from 70 S to the pole, with ice north of that latitude.
 * Otherwise it is flat and periodic, in cells of 10 km, and full of ice. RANKS_X is the number of
 * tiles along x, or 0 for a run without MPI. It uses only calls that the first release has.
 *
 * It prints the seconds of the fastest exchange, the peak memory in bytes, and the bytes that were
 * given to MPI and taken from it in an exchange: each the most of any rank. */
#include <floelink.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

enum { SECONDS, MEMORY, SENT, RECEIVED, FIGURES };
static double figures[FIGURES];

static void count(int figure, long values, MPI_Datatype type) {
    int size;
    PMPI_Type_size(type, &size);
    figures[figure] += (double)values * size;
}

static int size_of(MPI_Comm comm) {
    int size;
    PMPI_Comm_size(comm, &size);
    return size;
}

static long total(const int *counts, MPI_Comm comm) {
    long sum = 0;
    for (int rank = 0; rank < size_of(comm); rank++) sum += counts[rank];
    return sum;
}

int MPI_Isend(const void *from, int n, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
              MPI_Request *request) {
    count(SENT, n, type);
    return PMPI_Isend(from, n, type, rank, tag, comm, request);
}

int MPI_Irecv(void *to, int n, MPI_Datatype type, int rank, int tag, MPI_Comm comm,
              MPI_Request *request) {
    count(RECEIVED, n, type);
    return PMPI_Irecv(to, n, type, rank, tag, comm, request);
}

int MPI_Allreduce(const void *from, void *to, int n, MPI_Datatype type, MPI_Op op, MPI_Comm comm) {
    count(SENT, n, type), count(RECEIVED, n, type);
    return PMPI_Allreduce(from, to, n, type, op, comm);
}

int MPI_Allgather(const void *from, int n, MPI_Datatype type, void *to, int m, MPI_Datatype kind,
                  MPI_Comm comm) {
    count(SENT, n, type), count(RECEIVED, (long)m * size_of(comm), kind);
    return PMPI_Allgather(from, n, type, to, m, kind, comm);
}

int MPI_Allgatherv(const void *from, int n, MPI_Datatype type, void *to, const int *m,
                   const int *at, MPI_Datatype kind, MPI_Comm comm) {
    count(SENT, n, type), count(RECEIVED, total(m, comm), kind);
    return PMPI_Allgatherv(from, n, type, to, m, at, kind, comm);
}

int MPI_Alltoall(const void *from, int n, MPI_Datatype type, void *to, int m, MPI_Datatype kind,
                 MPI_Comm comm) {
    count(SENT, (long)n * size_of(comm), type), count(RECEIVED, (long)m * size_of(comm), kind);
    return PMPI_Alltoall(from, n, type, to, m, kind, comm);
}

int MPI_Alltoallv(const void *from, const int *n, const int *starts, MPI_Datatype type, void *to,
                  const int *m, const int *at, MPI_Datatype kind, MPI_Comm comm) {
    count(SENT, total(n, comm), type), count(RECEIVED, total(m, comm), kind);
    return PMPI_Alltoallv(from, n, starts, type, to, m, at, kind, comm);
}

static void check(int code) {
    if (code) fprintf(stderr, "%s\n", floelink_last_error()), exit(1);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int given, char **words) {
    if (given != 7) return 2;
    int nx = atoi(words[2]), ny = atoi(words[3]), across = atoi(words[4]), rank = 0, ranks = 1;
    int is_shared = across > 0, exchanges = atoi(words[6]);
    double edge = atof(words[5]);
    if (is_shared) {
        MPI_Init(NULL, NULL);
        MPI_Comm_rank(MPI_COMM_WORLD, &rank);
        MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    }
    across += !is_shared;
    int up = ranks / across, column = rank % across, row = rank / across;
    floelink_tile tile = {sizeof tile, nx * column / across, ny * row / up, 0, 0, NULL};
    tile.nx = nx * (column + 1) / across - tile.first_x;
    tile.ny = ny * (row + 1) / up - tile.first_y;

    size_t cells = (size_t)tile.nx * tile.ny;
    double *all = calloc(9 * cells, sizeof *all), *field[9];
    for (int k = 0; k < 9; k++) field[k] = all + k * cells;
    for (size_t k = 0; k < cells; k++) {
        double i = tile.first_x + k % tile.nx + 0.5, j = tile.first_y + k / tile.nx + 0.5;
        double turn = 2 * M_PI / 96;
        field[0][k] = 8.0 + 4.0 * sin(turn * j), field[1][k] = 4.0 * cos(turn * i);
        field[2][k] = 0.05 * cos(turn * j), field[3][k] = 0.05 * sin(turn * i);
        field[4][k] = 0.01 * cos(turn * j);
        /* The outputs' arrays first serve for the grid and the ice. */
        field[5][k] = 360.0 * i / nx, field[6][k] = -70.0 + 160.0 * j / ny;
        field[7][k] = edge > 90.0 || field[6][k] > edge ? 0.9 : 0.0;
    }
    floelink_grid grid = {.size = sizeof grid, .nx = nx, .ny = ny};
    if (edge > 90.0) {
        grid.dx = grid.dy = 1e4, grid.periodic_x = grid.periodic_y = FLOELINK_ON;
    } else {
        grid.longitude = field[5], grid.latitude = field[6];
    }
    floelink_model *ice;
    check(is_shared ? floelink_init_mpi(words[1], &grid, &tile, MPI_COMM_WORLD, &ice)
                    : floelink_init(words[1], &grid, &ice));
    floelink_layout faces = {.size = sizeof faces, .points = FLOELINK_C_GRID};
    check(floelink_declare(ice, "current", &faces));
    check(floelink_declare(ice, "ocean_stress", &faces));
    check(floelink_set(ice, "concentration", field[7], cells));

    floelink_inputs in = {.size = sizeof in, .count = cells, .wind_x = field[0], .wind_y = field[1],
                          .current_x = field[2], .current_y = field[3], .ssh = field[4]};
    floelink_outputs out = {.size = sizeof out, .count = cells, .ocean_stress_x = field[5],
                            .ocean_stress_y = field[6], .concentration = field[7], .mass = field[8]};
    check(floelink_exchange(ice, 1800.0, &in, &out));
    figures[SECONDS] = INFINITY, figures[SENT] = figures[RECEIVED] = 0.0;
    for (int k = 0; k < exchanges; k++) {
        double began = now();
        check(floelink_exchange(ice, 1800.0, &in, &out));
        figures[SECONDS] = fmin(figures[SECONDS], now() - began);
    }
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    figures[MEMORY] = 1024.0 * usage.ru_maxrss;
    figures[SENT] /= exchanges, figures[RECEIVED] /= exchanges;
    if (is_shared) PMPI_Allreduce(MPI_IN_PLACE, figures, FIGURES, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    for (int k = 0; k < FIGURES && rank == 0; k++) printf("%g ", figures[k]);
    check(floelink_finalize(ice));
    if (is_shared) MPI_Finalize();
    free(all);
}
