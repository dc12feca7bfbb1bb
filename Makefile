# `make demo` and `make test` set up all that they need in $(VENV).
PYTHON ?= python3
VENV ?= .venv

BIN := $(VENV)/bin
KERNELS := $(shell grep -rl --include='*.py' '^[#] cython:' balance_controller) \
           $(shell find balance_controller -name '*.pxd')
PACKAGING := constraints.txt pyproject.toml setup.py package.xml CMakeLists.txt \
             $(wildcard cmake/* msg/*)
# SlipCover adds about a tenth to the tests' time, where coverage.py would double it. It exists up to
# Python 3.14, and sees neither compiled kernels nor the nodes that tests start as processes.
COVERAGE := build/coverage.txt
comma := ,
HAS_SLIPCOVER = $(shell $(BIN)/python -c 'import slipcover; print(1)' 2>/dev/null)
COVERED := -m slipcover --out $(COVERAGE) --source balance_controller \
           --omit '$(subst $() ,$(comma),$(strip $(filter %.py,$(KERNELS)) balance_controller/msg/*))'
# A file's tests share their fixtures, and each worker takes a DDS domain of its own.
PARALLEL := --numprocesses logical --maxprocesses 4 --dist loadfile
# pip 25.3 and later take the pins of the build from the second variable.
PIP := PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt $(BIN)/python -m pip
# pip would compile to bytecode on one core. Some packages ship templates that do not compile.
INSTALL = $(PIP) install --quiet --no-compile cmake cython --editable $(1) \
          && { $(BIN)/python -m compileall -qq -j 0 $(VENV)/lib || true; }

# A sourced ROS installation, or another environment's wheels, must not mix with those in $(VENV).
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH PYTHONPATH RMW_IMPLEMENTATION
unexport ROS_DISTRO _ROS_WHEELS_BOOTSTRAP_COMPLETE
ifdef AMENT_PREFIX_PATH
unexport LD_LIBRARY_PATH
endif
# Without cached bytecode, each node that a test starts would compile the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs install pins clean
.NOTPARALLEL:

demo: install
	$(BIN)/balancectl demo

test: lint
	@mkdir -p $(dir $(COVERAGE)) && rm -f $(COVERAGE)
	@$(BIN)/python $(if $(HAS_SLIPCOVER),$(COVERED)) -m pytest $(PARALLEL)
	@test ! -f $(COVERAGE) || awk '/^.summary/ { print "Coverage: " $$4 "% of " $$2 " lines; see " FILENAME }' $(COVERAGE)

lint: $(VENV)/.extras install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Generate docs/api.md and the tables of docs/interface.md again.
docs: $(VENV)/.extras install
	$(BIN)/python test/test_api_page.py
	$(BIN)/python test/test_interface_page.py

install: $(VENV)/.package $(VENV)/.kernels

$(VENV)/.created:
	@sh cmake/check_tools.sh "$(PYTHON)" "$(CC)" "$(CXX)"
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.package: $(PACKAGING) $(VENV)/.created
	$(call INSTALL,.)
	@touch $@ $(VENV)/.kernels

# This builds the package too, so `make test` in a fresh clone compiles only once.
$(VENV)/.extras: constraints.txt pyproject.toml $(VENV)/.created
	$(call INSTALL,'.[humanoid$(comma)test]')
	@touch $@ $(VENV)/.package $(VENV)/.kernels

# An edited kernel is compiled in place, without the messages: seconds instead of a minute.
$(VENV)/.kernels: $(KERNELS) | $(VENV)/.package
	$(BIN)/cmake -S . -B $(VENV)/kernels --log-level=WARNING -DWITH_ROS=OFF -Dpython_dir=. \
	  -DPython3_EXECUTABLE="$$(cd $(BIN) && pwd)/python"
	$(BIN)/cmake --build $(VENV)/kernels
	$(BIN)/cmake --install $(VENV)/kernels --component kernels --prefix "$(CURDIR)"
	@touch $@

# Move every pin to the newest release, for all supported Pythons at once. Needs uv.
pins:
	$(PYTHON) -c "import tomllib; print(*tomllib.load(open('pyproject.toml', 'rb'))['build-system']['requires'], sep='\n')" \
	  | uv pip compile - pyproject.toml --all-extras --universal --python-version 3.10 --upgrade \
	    --no-annotate --custom-compile-command 'make pins' --quiet --output-file constraints.txt

clean:
	rm -rf $(VENV) build balance_controller/msg *.egg-info
	find balance_controller -name '*.so' -delete
