# Each target installs what it needs from Debian's packages and PyPI.
BUILD ?= build
PYTHON ?= /usr/bin/python3
DEV := .venv/bin
ROS := .venv-ros/bin
WHEEL = $(BUILD)/wheel/tools/bin
PEERS := .venv-peers/bin
EVALUATE := $(PEERS)/python bench/evaluate
ON_DATA = --data $(BUILD)/data --build $(BUILD)
# The checker's feasibility test takes over ten minutes for each set of runs. Set this to nothing to
# apply it to the lidar runs and to every planner too.
SIDE_RUNS ?= --quick
# A sample of the towns is driven. --full drives 1,000 km, and 50 km on lidar.
TOWN ?=
# FULL=1 has `evaluate` drive all of Euro NCAP and over 5,000 runs of UN R157, and not a sample.
FULL ?=
# Each folder is compiled as one unit, which halves a clean build. OFF suits work on single files.
UNITY ?= ON
# Those whose tracks the built-in LSTM has not seen.
UNTRAINED_SITES := Peach Lohmar Reutlingen Tjunction Guetersloh Ibbenbueren Carcarana Ceuta Toledo \
	Monzon Nivelles Putte Pula Foggia
CONFIGURE = cmake -S . -B $(BUILD) -G Ninja -DCMAKE_BUILD_TYPE=Release --log-level=WARNING \
	-DCMAKE_UNITY_BUILD=$(UNITY) \
	$(if $(shell command -v ccache),-DCMAKE_CXX_COMPILER_LAUNCHER=ccache) $(CMAKE_FLAGS)
SOURCES = $(shell find bench cli examples include python src tests -name '*.cpp' -o -name '*.hpp')

.PHONY: build demo test test-cpp test-python test-pages lint fuzz sanitize check-packages check-cpus format docs stubs \
	check-toolchains wheel check-ros ros-latency evaluate papers town highway bench clean build-packages test-packages configure-all data

build: build-packages
	$(CONFIGURE)
	cmake --build $(BUILD) --target wayfield

demo: build
	$(BUILD)/wayfield drive double-lane-change --sense lidar --out wayfield-out/demo

test: configure-all $(ROS)/installed
	cmake --build $(BUILD)
	@$(MAKE) --no-print-directory --output-sync -j2 test-python test-cpp test-pages

# Two at a time, since pytest uses one core.
test-cpp:
	ctest --test-dir $(BUILD) --output-on-failure --no-tests=error -j $$(nproc)

test-python:
	WAYFIELD_BUILD=$(BUILD) $(DEV)/pytest -q --ignore tests/docs --ignore tests/report

test-pages:
	WAYFIELD_BUILD=$(BUILD) $(DEV)/pytest -q tests/docs tests/report

lint: configure-all
	scripts/install-packages lint
	$(DEV)/python scripts/check_layers.py
	@clang-format --dry-run --Werror $(SOURCES)
	$(DEV)/ruff check .
	$(DEV)/ruff format --check .
	$(DEV)/mypy
	$(DEV)/python scripts/tidy.py $(BUILD)

fuzz sanitize:
	scripts/$@

check-toolchains:
	scripts/$@

# Leaves in dist/ a wheel that holds every library it needs but the C and C++ runtimes.
wheel: build-packages
	@scripts/install-packages wheel
	$(PYTHON) -m venv $(BUILD)/wheel/tools
	$(WHEEL)/pip install -q auditwheel patchelf
	rm -rf $(BUILD)/wheel/plain
	SKBUILD_BUILD_DIR=$(BUILD)/wheel/cmake $(WHEEL)/pip wheel -q --no-deps --wheel-dir $(BUILD)/wheel/plain .
	PATH=$(abspath $(WHEEL)):$$PATH auditwheel repair --wheel-dir dist $(BUILD)/wheel/plain/*.whl

check-packages check-cpus: build $(DEV)/installed
	scripts/$@

format: $(DEV)/installed
	@clang-format -i $(SOURCES)
	$(DEV)/ruff format .

# Rewrites the tables of docs/settings.md from the settings' declarations.
docs: build
	sed -i '/^<!-- Generated/q' docs/settings.md
	$(BUILD)/wayfield config --markdown >> docs/settings.md

# The ament package under colcon, and the nodes with TF and Ackermann commands.
check-ros: configure-all
	cmake --build $(BUILD) --target wayfield wayfield_python
	PYTHON=$(PYTHON) scripts/check-ros $(BUILD) $(DEV)/pytest

ros-latency: configure-all $(ROS)/installed
	cmake --build $(BUILD) --target wayfield_python
	PYTHONPATH=$(BUILD)/python scripts/isolated $(ROS)/python bench/ros_latency.py

highway: configure-all
	cmake --build $(BUILD) --target wayfield_python
	$(PYTHON) -m venv .venv-highway
	.venv-highway/bin/pip install -q highway-env==1.12.2
	PYTHONPATH=$(BUILD)/python .venv-highway/bin/python bench/highway_episodes.py

# Rewrites python/wayfield/_core.pyi from the compiled module.
stubs: configure-all
	cmake --build $(BUILD) --target stubs

evaluate: data configure-all $(PEERS)/installed
	cmake --build $(BUILD) --target wayfield wayfield_python benchmarks
	$(DEV)/python bench/evaluate_bags.py $(ON_DATA)
	for name in perception localization prediction dynamics routes lanelet2_rules race; do $(EVALUATE)_$$name.py $(ON_DATA) || exit; done
	$(DEV)/python bench/evaluate_lasers.py $(ON_DATA)
	$(DEV)/python bench/evaluate_parking.py $(ON_DATA)
	$(DEV)/python bench/evaluate_town.py $(ON_DATA) $(if $(FULL),--full) $(TOWN)
	$(DEV)/python bench/evaluate_opendrive.py $(ON_DATA)
	$(DEV)/python bench/evaluate_openscenario.py $(ON_DATA) $(if $(FULL),--full)
	$(DEV)/python bench/evaluate_lane_maps.py $(ON_DATA)
	PYTHONPATH=$(BUILD)/python $(DEV)/python examples/mujoco_cart/drive.py --trials 300 \
	  --first-seed 2000 --jobs $$(nproc)
	PYTHONPATH=$(BUILD)/python $(DEV)/python examples/mujoco_cart/dock.py --trials 60 \
	  --first-seed 2000 --jobs $$(nproc)
	$(BUILD)/bench/encounters_bench
	$(BUILD)/bench/endurance_bench
	$(BUILD)/bench/random_scenes_bench $(if $(FULL),100000,10000) 5000000
	$(BUILD)/bench/everyday_bench 1000 20000
	$(EVALUATE)_commonroad.py $(ON_DATA) --planner auto --predict recorded lane
	$(EVALUATE)_commonroad.py $(ON_DATA) --planner auto --predict recorded lane --set rules.breaking=crash
	$(EVALUATE)_commonroad.py $(ON_DATA) --planner auto --predict lane --sense lidar $(SIDE_RUNS)
	$(EVALUATE)_commonroad.py $(ON_DATA) --predict lane $(SIDE_RUNS)
	$(EVALUATE)_commonroad.py $(ON_DATA) --planner auto --predict constant lane lstm $(SIDE_RUNS) \
	  --only $(UNTRAINED_SITES)

# Repeats the papers' experiments, and rewrites the tables and plots of docs/papers.md.
papers: configure-all $(PEERS)/installed
	cmake --build $(BUILD) --target wayfield_python
	$(EVALUATE)_papers.py --build $(BUILD)

town: data configure-all
	cmake --build $(BUILD) --target wayfield wayfield_python
	$(DEV)/python bench/evaluate_town.py $(ON_DATA) $(TOWN)

bench: data $(PEERS)/installed
	@scripts/install-packages bench
	@$(MAKE) --no-print-directory configure-all
	cmake --build $(BUILD) --target wayfield benchmarks ompl_parking
	for script in bench/compare_*.py; do \
	  $(PEERS)/python $$script $(ON_DATA) || exit; done

clean:
	rm -rf $(BUILD) .venv .venv-peers .venv-ros .venv-highway

build-packages:
	@scripts/install-packages build

test-packages: build-packages
	@scripts/install-packages test

configure-all: test-packages $(DEV)/installed
	$(CONFIGURE) -DWAYFIELD_TESTS=ON -DWAYFIELD_PYTHON_MODULE=ON \
	  -DPython_EXECUTABLE=$(abspath $(DEV)/python)

data:
	@scripts/link-data "$(DATA)" $(BUILD)/data

$(DEV)/installed: requirements-dev.txt | test-packages
	$(PYTHON) -m venv .venv
	$(DEV)/pip install -q -r $<
	touch $@

$(ROS)/installed: ros/requirements.txt | test-packages
	$(PYTHON) -m venv .venv-ros
	$(ROS)/pip install -q -r $<
	touch $@

$(PEERS)/installed: bench/requirements.txt | test-packages
	$(PYTHON) -m venv .venv-peers
	$(PEERS)/pip install -q -r $<
	touch $@
