# Every target sets up .venv first. Benchmarks write to out/.
PYTHON ?= python3
JOBS ?= 1
# The folder that holds other people's data sets, such as schneider/, for the benchmarks that read them.
PUBLIC ?=
# --publish replaces the figures in the manual; --resume keeps saved runs; --seconds N changes the limit.
ARGS ?=

BIN := .venv/bin
OPTIONS := --jobs $(JOBS) $(if $(PUBLIC),--public "$(PUBLIC)") $(ARGS)
ANNEALER := small full full-sa partial partial-sa presets scale threads
EXACT := auto cases milp milp-table8 milp-larger proofs first25 first50 bounds quick-bounds
FILES := reading commands
RIDES := eadarp-plans eadarp eadarp-r eadarp-large
CHARGERS := montoya-plans montoya montoya-proofs
FLEETS := fleet-cases ride-cases charger-cases rule-cases large-fleet
OTHERS := vrplib-plans other-files
CLASSICS := cvrp-large evrp
CLASSICS_BESIDE_PYVRP := cvrp vrptw
MANHATTAN := manhattan-peak manhattan-day
PLUGS := central montoya-plugs manhattan-plugs manhattan-tariff
export OPENBLAS_NUM_THREADS := 1

.PHONY: install test test-kernels lint test-exhaustive test-live test-wheel test-oldest table8 table8-full paper table11

install: .venv/installed

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# The extra `kernels` lets an edited kernel be built again.
.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[kernels]"
	touch $@

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[kernels,$*]"
	touch $@ .venv/installed
.PRECIOUS: .venv/with-%

# The tests run kernels that check their indexes.
test-kernels: .venv/with-test
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -c "from etaxi_core.jit import store; store.build_all()"

# Under worksteal a file mostly stays with one process, so its fixtures and optima are made once.
test: test-kernels
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The same tests, with their full number of random instances, and those that are marked slow.
test-exhaustive: export ETAXI_RANDOM_INSTANCES := 2000
test-exhaustive: test

test-wheel: .venv/with-test
	$(BIN)/python tests/try_install.py $(ARGS)

# The lower limits of pyproject.toml, in an environment of their own.
.venv-oldest/installed: pyproject.toml tests/oldest_versions.py
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) tests/oldest_versions.py > .venv-oldest/versions.txt
	.venv-oldest/bin/pip install --quiet --constraint .venv-oldest/versions.txt --editable ".[test]"
	touch $@

# The oldest Numba cannot build kernels, so .venv does. The oldest llvmlite then loads them, as it would from a wheel.
test-oldest: test-kernels .venv-oldest/installed
	.venv-oldest/bin/python -m pytest -n 2 $(ARGS)

table8 table8-full: .venv/installed
	$(BIN)/python -m benchmarks.table8 $@ $(OPTIONS)

paper table11: .venv/installed
	$(BIN)/python -m benchmarks.paper $@ $(OPTIONS)

$(ANNEALER:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.annealer $* $(OPTIONS)

bench-pyvrp: .venv/with-benchmarks
	$(BIN)/python -m benchmarks.annealer pyvrp $(OPTIONS)

$(EXACT:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.exact $* $(OPTIONS)

$(FILES:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.files $* $(OPTIONS)

$(FLEETS:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.fleets $* $(OPTIONS)

# For rides, chargers and the classic sets, ONLY="PATTERN ..." picks instances by name, such as ONLY="u2-* a4-16-0.7".
$(RIDES:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.rides $* $(OPTIONS)

# SOLVERS=auto runs ours alone, and shows the last runs of PyVRP and VROOM beside it.
bench-lilim bench-large-rides: bench-%: .venv/with-benchmarks
	$(BIN)/python -m benchmarks.rides $* $(OPTIONS)

bench-evsp bench-evsp-large: bench-%: .venv/installed
	$(BIN)/python -m benchmarks.variants $* $(OPTIONS)

bench-mixed bench-depots bench-types: bench-%: .venv/with-benchmarks
	$(BIN)/python -m benchmarks.variants $* $(OPTIONS)

bench-variations bench-idle-keys bench-fewest-taxis: bench-%: .venv/with-numba
	$(BIN)/python -m benchmarks.variations $* $(OPTIONS)

bench-own-rules bench-evaluator: bench-%: .venv/with-numba
	$(BIN)/python -m benchmarks.own_rules $* $(OPTIONS)

$(CLASSICS_BESIDE_PYVRP:%=bench-%): bench-%: .venv/with-benchmarks
	$(BIN)/python -m benchmarks.classics $* $(OPTIONS)

$(CLASSICS:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.classics $* $(OPTIONS)

$(CHARGERS:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.chargers $* $(OPTIONS)

bench-charge-routes: .venv/with-benchmarks
	$(BIN)/python -m benchmarks.charge_routes charge-routes $(OPTIONS)

$(MANHATTAN:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.manhattan $* $(OPTIONS)

$(PLUGS:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.plugs $* $(OPTIONS)

bench-live bench-live-growth bench-live-past: bench-%: .venv/installed
	$(BIN)/python -m benchmarks.live $* $(OPTIONS)

# HIVE needs older libraries, so it has an environment of its own.
.venv-hive/bin/hive:
	$(PYTHON) -m venv --clear .venv-hive
	.venv-hive/bin/pip install --quiet nrel.hive==1.3.1 "networkx<3.4" "setuptools<81"

bench-live-hive: .venv/installed .venv-hive/bin/hive
	HIVE=.venv-hive/bin/hive $(BIN)/python -m benchmarks.live live-hive $(OPTIONS)

test-live: test-kernels
	ETAXI_RANDOM_INSTANCES=500 $(BIN)/python -m pytest -n 2 tests/live

bench-start: .venv/installed
	$(BIN)/python -m benchmarks.start start $(OPTIONS)

# BESIDE=COMMIT names the earlier code, which is the last release unless given. ONLY="PATTERN ..." picks benchmarks.
bench-quick: .venv/installed
	$(BIN)/python -m benchmarks.quick quick $(OPTIONS) --jobs 2

$(OTHERS:%=bench-%): bench-%: .venv/installed
	$(BIN)/python -m benchmarks.others $* $(OPTIONS)
