/* floelink: sea-ice dynamics by discrete elements. The manual is docs/coupling.md.
 *
 * Every call that returns an int gives 0 or a FLOELINK_ERROR_ code, and floelink_last_error says
 * why. Arrays have x varying fastest. Structs begin with their own size, so that they can grow. */

#ifndef FLOELINK_H
#define FLOELINK_H

/* Made from src/ffi by `make header`. */

#include <stddef.h>

// As the `count` of an exchange whose arrays differ in length: each has the shape that its field
// is declared with. The host vouches for that, as by `floelink_check_shape`.
#define FLOELINK_AS_DECLARED ((size_t)-1)

// `floelink_init_mpi_fortran` with an `MPI_Comm`. It is a macro so that this header needs no mpi.h.
#define floelink_init_mpi(case_path, grid, tile, communicator, model) \
    floelink_init_mpi_fortran(case_path, grid, tile, (int)MPI_Comm_c2f(communicator), model)

// Likewise for `floelink_init_tiles_mpi_fortran`.
#define floelink_init_tiles_mpi(case_path, grid, tiles, communicator, model) \
    floelink_init_tiles_mpi_fortran(case_path, grid, tiles, (int)MPI_Comm_c2f(communicator), model)

// Likewise for `floelink_init_mesh_mpi_fortran`.
#define floelink_init_mesh_mpi(case_path, mesh, communicator, model) \
    floelink_init_mesh_mpi_fortran(case_path, mesh, (int)MPI_Comm_c2f(communicator), model)

// The call succeeded.
#define FLOELINK_OK 0

// The call was given a value that it cannot take. The model is as it was.
#define FLOELINK_ERROR_ARGUMENT 1

// The case file is malformed or asks for something impossible.
#define FLOELINK_ERROR_CASE 2

// A file cannot be read or written, or does not hold what is needed.
#define FLOELINK_ERROR_FILE 3

// The time step is unstable, or the run blew up.
#define FLOELINK_ERROR_UNSTABLE 4

// A fault in floelink itself. The model can only be restored, rewound or finalized.
#define FLOELINK_ERROR_INTERNAL 5

// Both components of a vector are at the cell's centre.
#define FLOELINK_A_GRID 0

// Both are at a corner.
#define FLOELINK_B_GRID 1

// Each is on the face that it crosses.
#define FLOELINK_C_GRID 2

// On a mesh, both are at its nodes.
#define FLOELINK_NODES 3

// Both are at the centres of its elements.
#define FLOELINK_ELEMENTS 4

// Both are at the middles of its edges.
#define FLOELINK_EDGES 5

// A face or corner has the index of the cell before it (MOM6, NEMO).
#define FLOELINK_NORTH_EAST 0

// A face or corner has the index of the cell after it (ROMS, MITgcm).
#define FLOELINK_SOUTH_WEST 1

// Components are along the grid's axes.
#define FLOELINK_ALONG_GRID 0

// Components are east and north.
#define FLOELINK_EAST_NORTH 1

// For `periodic_x`, `periodic_y` and `fold`: found from longitude and latitude; off on a flat grid.
#define FLOELINK_AUTO 0

// For `periodic_x` and `periodic_y`.
#define FLOELINK_ON 1

// For `periodic_x`, `periodic_y` and `fold`.
#define FLOELINK_OFF -1

// The top edge joins cell i to cell nx - 1 - i (MOM, POP, CICE).
#define FLOELINK_FOLD_EDGE 1

// NEMO's fold about F points.
#define FLOELINK_FOLD_F_PIVOT 2

// NEMO's fold about T points.
#define FLOELINK_FOLD_T_PIVOT 3

// A choice that the model made.
#define FLOELINK_INFORMATION 0

// Something that may make the results other than expected.
#define FLOELINK_WARNING 1

// Ice on a grid. Calls on one model from several threads take turns.
typedef struct floelink_model floelink_model;

// A copy of a model in memory.
typedef struct floelink_snapshot floelink_snapshot;

// The fields that `floelink_exchange` sets. Start from zeros: NULL members are skipped.
typedef struct floelink_inputs {
    // `sizeof(floelink_inputs)`.
    size_t size;
    // The length of every array, or `FLOELINK_AS_DECLARED`.
    size_t count;
    const double *wind_x;
    const double *wind_y;
    const double *wind_stress_x;
    const double *wind_stress_y;
    const double *current_x;
    const double *current_y;
    const double *ssh;
    const double *growth_rate;
    const double *area_rate;
    const double *wave_height;
    const double *wave_period;
    const double *wave_direction;
    const double *inflow_concentration;
    const double *inflow_thickness;
    // The ice, in these five: only before the first step, unless the host keeps it.
    const double *concentration;
    const double *thickness;
    const double *volume;
    const double *ice_velocity_x;
    const double *ice_velocity_y;
    const double *slope_x;
    const double *slope_y;
    const double *snow_mass;
    const double *depth;
    const double *strength;
    const double *water_drag_coefficient;
    const double *air_drag_coefficient;
} floelink_inputs;

// The arrays that `floelink_exchange` fills. Start from zeros: NULL members are skipped.
typedef struct floelink_outputs {
    // `sizeof(floelink_outputs)`.
    size_t size;
    // The length of every array, or `FLOELINK_AS_DECLARED`.
    size_t count;
    double *concentration;
    double *thickness;
    double *volume;
    double *mass;
    double *ice_velocity_x;
    double *ice_velocity_y;
    double *ocean_stress_x;
    double *ocean_stress_y;
    double *air_stress_x;
    double *air_stress_y;
    double *ocean_drag;
    double *stress_divergence_x;
    double *stress_divergence_y;
    double *applied_growth_rate;
    double *applied_area_rate;
    double *floe_diameter;
    double *stress_xx;
    double *stress_yy;
    double *stress_xy;
    double *divergence;
    double *shear;
    double *damage;
    double *ridging_rate;
    double *cell_area;
    double *area_transport_x;
    double *area_transport_y;
    double *volume_transport_x;
    double *volume_transport_y;
    double *ocean_stress_magnitude;
    double *seabed_stress_x;
    double *seabed_stress_y;
    double *closing_rate;
    double *opening_rate;
    double *advection_velocity_x;
    double *advection_velocity_y;
} floelink_outputs;

// How a host keeps a field. Zeros mean: at centres, without halo, along the grid, per cell area.
typedef struct floelink_layout {
    // `sizeof(floelink_layout)`.
    size_t size;
    // `FLOELINK_A_GRID`, `FLOELINK_B_GRID` or `FLOELINK_C_GRID`; on a mesh `FLOELINK_NODES`, `FLOELINK_ELEMENTS` or `FLOELINK_EDGES`. Scalars are always at centres.
    int points;
    // `FLOELINK_NORTH_EAST` or `FLOELINK_SOUTH_WEST`.
    int indexing;
    // The width of the halo on both sides. Halos are neither read nor written.
    int halo_x;
    int halo_y;
    // `FLOELINK_ALONG_GRID` or `FLOELINK_EAST_NORTH`.
    int frame;
    // Not 0 if a staggered array holds both bounding faces, and so is one longer.
    int symmetric;
    // Not 0 if `ocean_stress`, `air_stress` or `ocean_drag` is per ice area, as a mean over the interval.
    int per_ice_area;
    // Leave it 0.
    int reserved;
} floelink_layout;

// A host's grid. Start from zeros, then give the size, the cell counts and one of the pairs
// `dx, dy`, `x, y` and `longitude, latitude`. With only its size it stands for the case's grid.
//
// Arrays have nx * ny values, x varying fastest, without halos; with tiles, a block for each.
// They are copied. The faces of a cubed sphere or a latitude-longitude-cap grid may lie anywhere in
// them: their joins are found from longitude and latitude.
typedef struct floelink_grid {
    // `sizeof(floelink_grid)`.
    size_t size;
    // Cells along x.
    int nx;
    // Cells along y.
    int ny;
    // The sides of equal cells, in m. The south-west corner is (0, 0).
    double dx;
    double dy;
    // Centres on a plane, in m. They may be NaN on land.
    const double *x;
    const double *y;
    // Centres on the sphere, in degrees. They may be NaN on land.
    const double *longitude;
    const double *latitude;
    // Optional: (nx + 1) * (ny + 1) corners, in the coordinates of the centres.
    const double *corner_x;
    const double *corner_y;
    // Optional: cell areas in m2.
    const double *area;
    // Optional: 0 or NaN on land, above 0 and at most 1 on sea.
    const double *mask;
    // `FLOELINK_AUTO`, `FLOELINK_ON` or `FLOELINK_OFF`.
    int periodic_x;
    int periodic_y;
    // `FLOELINK_AUTO`, `FLOELINK_OFF` or a `FLOELINK_FOLD_` constant.
    int fold;
    // Not 0 if ice may leave by the edges. The case's `grid.edges` overrides it.
    int open;
    // Optional: keys that override the case file, one to a line, as in "ice.density = 917". With
    // these the path of the case may be "", for none. They may stand alone, for the case's grid.
    const char *settings;
} floelink_grid;

// Takes one line of the log. The text is valid until it returns.
typedef void (*floelink_log_callback)(int level, const char *text, void *context);

// A host's mesh, or under MPI one rank's part with its halo. Start from zeros, then give the size, the counts, `elements`, `cells`, and one of the pairs `x, y` and `longitude, latitude`. Arrays are copied. The manual is docs/meshes.md.
typedef struct floelink_mesh {
    // `sizeof(floelink_mesh)`.
    size_t size;
    int node_count;
    int element_count;
    // Only with `edges`.
    int edge_count;
    // The most nodes that an element has.
    int width;
    // The index of the first node: 0 or 1.
    int first;
    // Where the ice is: `FLOELINK_NODES` or `FLOELINK_ELEMENTS`.
    int cells;
    // Nodes on a plane, in m.
    const double *x;
    const double *y;
    // Nodes on the sphere, in degrees.
    const double *longitude;
    const double *latitude;
    // Optional, with cells on elements: where their values lie, in the coordinates of the nodes.
    const double *centre_x;
    const double *centre_y;
    // Optional: the area of each cell in m2.
    const double *area;
    // Optional, on a plane: two lengths in m after which it repeats along x and y, or 0.
    const double *period;
    // Optional, for rotated coordinates: the true longitude and latitude of their north pole, and their longitude of the true one.
    const double *pole;
    // `width` nodes for each element, in order round it either way. Pad a short row with -1.
    const int *elements;
    // Optional: the two nodes of each edge, in the order of the host's arrays on edges.
    const int *edges;
    // Optional: for each cell, 0 on land.
    const int *mask;
    // Optional: for each node. Ice may cross the boundary between two that are not 0.
    const int *open;
    // Under MPI: for each cell, 0 in the halo.
    const int *owned;
    // Under MPI: what all ranks know each node by. Nodes with one id are one node.
    const int *node_ids;
    // Likewise for elements, if they are the cells.
    const int *element_ids;
    // As in `floelink_grid`.
    const char *settings;
    // As in `floelink_tile`.
    const char *refusal;
} floelink_mesh;

// What a field is. The host sets `size`; the texts are valid for ever.
typedef struct floelink_field {
    // `sizeof(floelink_field)`.
    size_t size;
    const char *name;
    // As UDUNITS spells them.
    const char *units;
    // From the CF table; empty if that has none.
    const char *standard_name;
    // One line.
    const char *meaning;
    // 1 if it can be set.
    int is_input;
    // 1 if it can be got.
    int is_output;
} floelink_field;

// The tiles of one process. Each of its arrays, the grid's too, holds a block for each tile, one
// after another: `[count][block_ny][block_nx]` in C, with any halos around each block. A tile lies
// in the first rows and columns of its block, and the rest is neither read nor written.
typedef struct floelink_tiles {
    // `sizeof(floelink_tiles)`.
    size_t size;
    // How many tiles. With none, pass any pointer but NULL for each array that other ranks pass.
    int count;
    // The cells of every block along x and y, without halos.
    int block_nx;
    int block_ny;
    // Not 0 if cells may lie in no tile of any process, and are then land. Otherwise that is refused.
    int rest_is_land;
    // For each tile, the index in the whole grid of its first cell, counted from 0.
    const int *first_x;
    const int *first_y;
    // Optional: for each tile, its cells along x and y, where those are fewer than its block's.
    const int *nx;
    const int *ny;
    // As in `floelink_tile`.
    const char *refusal;
} floelink_tiles;

// The cells of the whole grid that one rank's arrays cover, without halos.
typedef struct floelink_tile {
    // `sizeof(floelink_tile)`.
    size_t size;
    // The index in the whole grid of its first cell, counted from 0.
    int first_x;
    int first_y;
    // Its cells along x and y.
    int nx;
    int ny;
    // NULL. A binding to another language may put an error here, which then fails every rank.
    const char *refusal;
} floelink_tile;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Moves amounts per cell area as the ice moved in the last step, and keeps their totals. It needs
// `ice.state = "host"`.
//
// `with` is "area" or "volume". `count` may cover several layers, one after another, each arranged
// as `concentration` or `volume` is declared. Ice that came in by an open edge has the ratio of the
// cell that it entered. With "area_upwind" or "volume_upwind" the ratio of any two layers keeps
// within its bounds too, at the price of smearing.
int floelink_carry(struct floelink_model *model, const char *with, double *values, size_t count);

// `floelink_carry` for 4-byte reals.
int floelink_carry_float(struct floelink_model *model,
                         const char *with,
                         float *values,
                         size_t count);

// `floelink_carry`, with the amounts that ice brings in by open edges, for each unit of its area or
// volume. `inflow` is arranged as `values` is, and counts in the cells that ice enters.
int floelink_carry_with_inflow(struct floelink_model *model,
                               const char *with,
                               double *values,
                               size_t count,
                               const double *inflow,
                               size_t inflow_count);

// `floelink_carry_with_inflow` for 4-byte reals.
int floelink_carry_with_inflow_float(struct floelink_model *model,
                                     const char *with,
                                     float *values,
                                     size_t count,
                                     const float *inflow,
                                     size_t inflow_count);

// `floelink_carry`, where layer k rides on layer `parents[k]`, or with -1 on the medium. Its ratio to
// that layer then makes no new extreme. `inflow` is as for `floelink_carry_with_inflow`, or NULL.
int floelink_carry_riding(struct floelink_model *model,
                          const char *with,
                          double *values,
                          size_t count,
                          const int *parents,
                          size_t layers,
                          const double *inflow,
                          size_t inflow_count);

// `floelink_carry_riding` for 4-byte reals.
int floelink_carry_riding_float(struct floelink_model *model,
                                const char *with,
                                float *values,
                                size_t count,
                                const int *parents,
                                size_t layers,
                                const float *inflow,
                                size_t inflow_count);

// The message of the last call that failed in this thread; empty if none has.
// It is valid until the next one fails.
const char *floelink_last_error(void);

// For bindings to other languages: makes a message this thread's last error, and returns
// `FLOELINK_ERROR_ARGUMENT`.
int floelink_refuse(const char *message);

// Sets fields, steps, and gets fields. If any of it is refused, none of it is done.
// An array may be both an input and an output.
int floelink_exchange(struct floelink_model *model,
                      double seconds,
                      const struct floelink_inputs *inputs,
                      struct floelink_outputs *outputs);

// Says how the host keeps a field from now on, in place of any earlier declaration.
// "current", "current_x" and "current_y" each declare both components; "*" declares every field.
int floelink_declare(struct floelink_model *model,
                     const char *field,
                     const struct floelink_layout *layout);

// The lengths along x and y of the array that a field takes as declared, halos included. With
// tiles, they are those of each block.
int floelink_field_shape(struct floelink_model *model,
                         const char *field,
                         size_t *width,
                         size_t *height);

// Fails unless a field takes an array of these lengths. A count alone cannot tell x from y.
int floelink_check_shape(struct floelink_model *model,
                         const char *field,
                         size_t width,
                         size_t height);

// `floelink_check_shape` for an array with a block for each tile.
int floelink_check_blocks(struct floelink_model *model,
                          const char *field,
                          size_t width,
                          size_t height,
                          size_t blocks);

// Sets a field. It holds until it is set again, and overrides the case. Land is not read.
int floelink_set(struct floelink_model *model,
                 const char *field,
                 const double *values,
                 size_t count);

// Fills an array with a field. Land gets zero.
int floelink_get(struct floelink_model *model, const char *field, double *values, size_t count);

// `floelink_set` for 4-byte reals.
int floelink_set_float(struct floelink_model *model,
                       const char *field,
                       const float *values,
                       size_t count);

// `floelink_get` for 4-byte reals.
int floelink_get_float(struct floelink_model *model,
                       const char *field,
                       float *values,
                       size_t count);

// Makes a model from a case file, on the host's grid or, if that is NULL, on the case's.
// If it fails, `*model` is NULL.
int floelink_init(const char *case_path,
                  const struct floelink_grid *grid,
                  struct floelink_model **model);

// Advances the ice. Fields that are means over the interval are then means over this call.
int floelink_step(struct floelink_model *model, double seconds);

// Frees a model and ends its threads.
int floelink_finalize(struct floelink_model *model);

// The version of the library, such as "0.1.0".
const char *floelink_version(void);

// Sends the log to a callback, beginning with the lines that have waited since `floelink_init`.
// It is called at the end of a call on the model, in the caller's thread. NULL stops it.
int floelink_set_log(struct floelink_model *model, floelink_log_callback callback, void *context);

// For bindings to other languages: puts a warning in the model's log, unless it has been there.
int floelink_warn(struct floelink_model *model, const char *message);

// `floelink_init` on a mesh. Each array of a field then has one axis.
int floelink_init_mesh(const char *case_path,
                       const struct floelink_mesh *mesh,
                       struct floelink_model **model);

// `floelink_init_mesh` for all ranks of a communicator, given by its Fortran handle. From C, call `floelink_init_mesh_mpi`. All ranks must make the same calls.
int floelink_init_mesh_mpi_fortran(const char *case_path,
                                   const struct floelink_mesh *mesh,
                                   int communicator,
                                   struct floelink_model **model);

// The number of fields.
int floelink_field_count(size_t *count);

// Describes the field with an index, from 0.
int floelink_field_info(size_t index, struct floelink_field *info);

// Seconds since the start of the run.
int floelink_time(struct floelink_model *model, double *seconds);

// A total over the domain, such as "volume" or "ocean_impulse_x".
int floelink_budget(struct floelink_model *model, const char *name, double *value);

// The number of budgets that this model keeps.
int floelink_budget_count(struct floelink_model *model, size_t *count);

// The name and units of the budget with an index, from 0. They last as long as the model.
int floelink_budget_info(struct floelink_model *model,
                         size_t index,
                         const char **name,
                         const char **units);

// The number of grains, which changes as ice freezes, melts and crosses open edges.
int floelink_grain_count(struct floelink_model *model, size_t *count);

// Fills an array with one property of every grain, in the order of their ids: "id", "x", "y",
// "u", "v", "spin", "radius", "thickness", "area", "floe", "fixed", "kind", "tilt_x", "tilt_y" or "heave".
// On the sphere there are "longitude" and "latitude" too, and u and v are east and north; x and y
// are then in floelink's own plane, in m.
int floelink_get_grains(struct floelink_model *model,
                        const char *property,
                        double *values,
                        size_t count);

// Fills `bins` layers, each arranged as `concentration` is declared, with the concentration of the floes
// in each bin of radius. `bounds` has one more radius than that, in m; the outer bins also hold all floes
// beyond them. If it is NULL, the bins are Icepack's 12, 16 or 24.
int floelink_get_floe_sizes(struct floelink_model *model,
                            const double *bounds,
                            size_t bins,
                            double *values,
                            size_t count);

// Writes a restart file. The path holds either the file that was there or the whole new one.
int floelink_save(struct floelink_model *model, const char *path);

// Takes up the ice, the time and the set fields of a restart file. If that fails, the model is
// as it was.
int floelink_restore(struct floelink_model *model, const char *path);

// Copies a model in memory. If it fails, `*snapshot` is NULL.
int floelink_take_snapshot(struct floelink_model *model, struct floelink_snapshot **snapshot);

// Goes back to a snapshot, which can be used again. The same calls then give the same bits.
int floelink_rewind(struct floelink_model *model, const struct floelink_snapshot *snapshot);

// Frees a snapshot, before or after its model.
int floelink_free_snapshot(struct floelink_snapshot *snapshot);

// `floelink_init` for a host whose arrays hold several tiles. The grid has the nx and ny of the
// whole.
int floelink_init_tiles(const char *case_path,
                        const struct floelink_grid *grid,
                        const struct floelink_tiles *tiles,
                        struct floelink_model **model);

// `floelink_init_tiles` for all ranks of a communicator, given by its Fortran handle. From C, call
// `floelink_init_tiles_mpi`. All ranks must make the same calls.
int floelink_init_tiles_mpi_fortran(const char *case_path,
                                    const struct floelink_grid *grid,
                                    const struct floelink_tiles *tiles,
                                    int communicator,
                                    struct floelink_model **model);

// `floelink_init` for all ranks of a communicator, given by its Fortran handle. From C, call
// `floelink_init_mpi`.
//
// The grid has the nx and ny of the whole, but its arrays cover only this rank's tile, and so do
// those of every later call. Cells in no tile are land. All ranks must make the same calls.
int floelink_init_mpi_fortran(const char *case_path,
                              const struct floelink_grid *grid,
                              const struct floelink_tile *tile,
                              int communicator,
                              struct floelink_model **model);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FLOELINK_H */
