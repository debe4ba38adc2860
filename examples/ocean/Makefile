# After `make install`, with its lib/pkgconfig on PKG_CONFIG_PATH: make run
# After `make install MPI=1`: make run-mpi RANKS=4

FC = gfortran
MPIFC = mpifort
FFLAGS = -O2
RANKS = 2
SOURCES = domain.f90 water.f90 history.f90 ocean.f90
FLOELINK = $(shell pkg-config --static --cflags --libs floelink)

ocean: rows_serial.f90 $(SOURCES)
	$(FC) $(FFLAGS) $^ -o $@ $(FLOELINK)

ocean-mpi: rows_mpi.f90 $(SOURCES)
	$(MPIFC) $(FFLAGS) $^ -o $@ $(FLOELINK)

.PHONY: run run-mpi
run: ocean
	./ocean

run-mpi: ocean-mpi
	mpirun -n $(RANKS) ./ocean-mpi
