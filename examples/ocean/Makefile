# After `make install`, with its lib/pkgconfig on PKG_CONFIG_PATH: make run

FC = gfortran
FFLAGS = -O2
SOURCES = domain.f90 water.f90 history.f90 ocean.f90

ocean: $(SOURCES)
	$(FC) $(FFLAGS) $(SOURCES) -o $@ $(shell pkg-config --static --cflags --libs floelink)

.PHONY: run
run: ocean
	./ocean
