# What the checks of the adapters share. Each runs in a copy of its folder, with floelink on
# PKG_CONFIG_PATH.

# Compiles a host's installed adapter against its stand-ins, with any further flags.
build() {
  adapter=$(pkg-config --variable=prefix floelink)/share/floelink/hosts/floelink_$1.F90
  shift
  ${FC:-gfortran} "$@" -fcheck=bounds -ffpe-trap=invalid,zero,overflow -o driver \
    standins.f90 "$adapter" driver.f90 $(pkg-config --static --cflags --libs floelink)
}

passed=0
run() {
  ./driver "$@" >log 2>&1 || { cat log; exit 1; }
  grep '^ok' log || true
  passed=$((passed + $(grep -c '^ok' log || true)))
}
logged_once() {
  test "$(grep -c "$1" log)" = 1 || { cat log; echo "FAILED to log once: $1"; exit 1; }
  passed=$((passed + 1))
}
