# make demo | test | bench | validate | install PREFIX=DIR [MPI=1]

CARGO ?= cargo
TARGET := $(or $(CARGO_TARGET_DIR),target)
FLOELINK := $(TARGET)/release/floelink
VENV := $(TARGET)/venv
BUILD_NEEDS := cc pkg-config netcdf
SHARED := $(if $(filter Darwin,$(shell uname)),dylib,so)
WITH_MPI := $(if $(filter 1,$(MPI)),mpi)

.PHONY: build demo test lint bench validate validate-rheology install header clean

build:
	@scripts/setup.sh $(BUILD_NEEDS) $(WITH_MPI)
	$(CARGO) build --release --locked $(addprefix --features ,$(WITH_MPI))

demo: build
	@mkdir -p demo
	$(FLOELINK) example cyclone > demo/cyclone.toml
	$(FLOELINK) run demo/cyclone.toml --out demo --overwrite

# One set of features for all tests, so that the library is built once.
TESTED := --locked --workspace --features floelink/mpi,floelink-python/python
export PYO3_BUILD_EXTENSION_MODULE := 1

# Tests that read public files are reported as ignored unless this folder holds them.
export FLOELINK_DATA ?= $(abspath ../shared/data)

test: $(VENV)/test
	@scripts/setup.sh $(BUILD_NEEDS) fortran cmake valgrind mpi
	$(CARGO) build $(TESTED) --all-targets
	$(CARGO) test $(TESTED) $(if $(wildcard $(FLOELINK_DATA)),-- --include-ignored)
	rm -rf $(TARGET)/python && mkdir -p $(TARGET)/python && cp -R python/floelink $(TARGET)/python
	cp $(TARGET)/debug/libfloelink_python.$(SHARED) $(TARGET)/python/floelink/_native.abi3.so
	PYTHONPATH=$(abspath $(TARGET)/python) $(VENV)/bin/pytest -q -p no:cacheprovider python/tests

lint: $(VENV)/lint
	@scripts/setup.sh $(BUILD_NEEDS) mpi
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --all-features -- -D warnings
	$(CARGO) clippy --locked --no-default-features -- -D warnings
	$(CARGO) clippy --locked --no-default-features --features netcdf -- -D warnings
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy benches validation examples/ocean examples/veros python/floelink

# ARGS names the parts to run. The parts `ranks` and `grid` need MPI=1.
bench: build $(VENV)/bench
	PYTHONPATH=validation $(VENV)/bin/python benches/bench.py --floelink $(FLOELINK) --out $(TARGET)/bench $(ARGS)

# PROFILE is cargo's. BUILD=no installs what has been built, as for `sudo make install`.
PROFILE ?= release
install:
ifneq ($(BUILD),no)
	@scripts/setup.sh $(BUILD_NEEDS) $(if $(filter none,$(FC)),,fortran) $(WITH_MPI)
	$(CARGO) build --profile $(PROFILE) --locked $(addprefix --features ,$(WITH_MPI))
endif
	@scripts/install.sh "$(TARGET)/$(PROFILE:dev=debug)"

# A wheel that carries NetCDF and all that it needs. It is tried where there is nothing else.
.PHONY: wheel
wheel: $(VENV)/wheel
	@scripts/setup.sh $(BUILD_NEEDS)
	rm -rf $(TARGET)/wheels
	PATH="$(abspath $(VENV))/bin:$$PATH" maturin build --release --auditwheel repair --out $(TARGET)/wheels
	@scripts/try_wheel.sh $(TARGET)/wheels

# Rewrites the C header and the manual's table of fields from the code.
header:
	FLOELINK_GENERATE=1 $(CARGO) test $(TESTED) --test hosts --test command -- header:: every_field_and_budget

validate: build $(VENV)/validate
	$(VENV)/bin/python validation/validate.py --floelink $(FLOELINK) --out $(TARGET)/validation $(ARGS)

validate: validate-rheology

# The tests of same bits on every count of ranks and threads, and for longer.
.PHONY: validate-ranks
validate-ranks:
	@scripts/setup.sh $(BUILD_NEEDS) mpi
	FLOELINK_ALL_RANKS=1 $(CARGO) test $(TESTED) --test command ranks::

# The Fortran hosts with conda-forge's gfortran and flang. ARGS names one of them.
.PHONY: validate-compilers
validate-compilers: build
	@scripts/compilers.sh $(TARGET)/release/deps $(TARGET)/compilers $(ARGS)

# ARM's vector code beside its scalar form, under an emulator.
.PHONY: validate-arm
validate-arm:
	@scripts/setup.sh cc arm
	@scripts/arm.sh $(TARGET)/arm

validate-rheology: build $(VENV)/validate
	$(VENV)/bin/python validation/hopkins_hibler.py --floelink $(FLOELINK) --out $(TARGET)/validation/rheology

clean:
	$(CARGO) clean
	rm -rf demo

$(VENV)/bin/pip:
	@scripts/setup.sh python
	python3 -m venv $(VENV)

$(VENV)/test: | $(VENV)/bin/pip
	@scripts/setup.sh cc
	$(VENV)/bin/pip install --quiet pytest numpy xarray matplotlib shapely veros==1.7.0
	@touch $@

$(VENV)/lint: | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet ruff==0.17.8 mypy==2.5.0 scipy-stubs numpy netCDF4 matplotlib xarray
	@touch $@

$(VENV)/bench: | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet "lammps[mpi]" numpy scipy netCDF4 matplotlib
	@touch $@

$(VENV)/validate: | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet numpy netCDF4 matplotlib
	@touch $@

$(VENV)/wheel: | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet "maturin[patchelf]>=1.9.4,<2"
	@touch $@
