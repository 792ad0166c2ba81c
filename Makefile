# Every target installs what it needs into .venv, at the versions in requirements.lock.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PIP := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check -c requirements.lock
# Nothing is compiled on installing, so without this each process of the tests would compile all its libraries anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo flash quick test docs test-boards test-rp2040 fuzz soak chain validate lint wheel-check bench hardware hardware-test pcb pcb-picture fmu-relay diagrams messages lock

demo: $(VENV)/installed
	$(BIN)/pulsestand sweep --port sim --drive cavity --freq 10:100:10

flash: $(VENV)/installed
	$(BIN)/pulsestand flash $(ARGS)

# Each layer's own tests, every released format, and a stand from its firmware to its report.
QUICK := tests/test_layout.py tests/test_doc_links.py tests/test_release.py tests/hil \
	$(addprefix tests/firmware/test_,commands.py guard.py rv_opens.py sensors.py) \
	$(addprefix tests/sim/,parts cycle plant/test_plant.py drive/test_schemes.py) \
	$(addprefix tests/host/,basics inputs cli analysis/pulses analysis/lathe analysis/model storage/test_formats.py \
		storage/importers design/test_design.py design/test_cut.py fitting/test_fit.py stand/test_trips.py test_library.py)
quick: $(VENV)/dev-installed
	$(BIN)/python -m pytest -n auto $(QUICK) $(ARGS)

test: $(VENV)/dev-installed
	$(BIN)/python -m pytest -n auto --ignore tests/boards $(ARGS)

# Set PULSESTAND_RP2_IMAGE to a MicroPython .uf2 file for a Pico, a Pico W or a Pico 2. The last needs Node.js.
# Or set PULSESTAND_ESP32_IMAGE to a .bin file, and PULSESTAND_ESP32_QEMU to the library of lcgamboa/qemu.
test-boards test-rp2040: $(VENV)/dev-installed
	@test -z "$$PULSESTAND_RP2_IMAGE" || { chip=$$($(BIN)/python tests/support/emulator.py "$$PULSESTAND_RP2_IMAGE") && \
		{ test $$chip != rp2350 || $(MAKE) --no-print-directory tests/support/chips/node_modules/installed; }; }
	$(BIN)/python -m pytest tests/boards --timeout 3600 $(ARGS)

# The readers of files run under a cap on time and memory for each input: tests/support/capped.py.
fuzz: $(VENV)/dev-installed
	$(BIN)/python -m pytest -n auto tests/properties --hypothesis-profile fuzz --timeout 3600 $(ARGS)
	$(BIN)/python -m benchmarks campaign

soak: $(VENV)/dev-installed
	$(BIN)/python -m benchmarks soak

chain: $(VENV)/dev-installed
	$(BIN)/python -m benchmarks chain

# Needs CalculiX's ccx. On Debian: apt install calculix-ccx libglu1-mesa libxcursor1 libxinerama1 libxft2
validate: $(VENV)/dev-installed
	$(PIP) gmsh==4.15.2
	$(BIN)/python -m benchmarks springs

lint: $(VENV)/dev-installed $(VENV)/stubs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	MYPYPATH=$(VENV)/stubs $(BIN)/mypy --config-file firmware/mypy.ini --custom-typeshed-dir $(VENV)/stubs
	$(BIN)/lint-imports

# A broken link, or a page that the README does not list, fails it.
docs: $(VENV)/dev-installed
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir build/doctrees . build/docs
	@echo "Open build/docs/index.html"

wheel-check:
	$(PYTHON) tests/check_wheel.py

bench: $(VENV)/dev-installed
	$(BIN)/python -m benchmarks $(ARGS)

# STAND=my.toml BOARDS=esp32 draws for another stand file.
hardware: $(VENV)/dev-installed
	$(BIN)/python -m hardware $(if $(DRIVE),--drive $(DRIVE)) $(or $(STAND),hardware/stand.toml) $(BOARDS)

# With the long simulations that `make test` leaves out, such as every single fault.
hardware-test: $(VENV)/dev-installed
	@ngspice --version >/dev/null || (echo "Install ngspice first." && false)
	$(BIN)/python -m pytest -n auto -m "" tests/hardware $(ARGS)

# KiCad's module belongs to the system's Python, or to the one that comes with KiCad.
KICAD_PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python)
pcb:
	rm -f build/controller-gerbers.zip
	"$(KICAD_PYTHON)" hardware/pcb/check_schematic.py hardware/pcb/controller.kicad_sch
	"$(KICAD_PYTHON)" hardware/pcb/fabricate.py hardware/pcb/controller.kicad_pcb build/controller-gerbers.zip

# Needs gerbv and unzip.
pcb-picture: pcb
	unzip -qo build/controller-gerbers.zip -d build/gerbers
	cd build/gerbers && gerbv -x png -a -B 1 -D 160 -b '#0b3d1e' -o ../../hardware/pcb/top.png \
		-f '#000000ff' -f '#000000ff' -f '#d9b65cff' -f '#ffffffff' -f '#1f7a3dff' -f '#ffffffff' *.drl *.gts *.gto *.gtl *.gm1

# The two libraries that go into each FMI unit. They are committed, as users have no compiler.
RELAY := host/pulsestand/_fmu/relay
RELAY_CC = $(BIN)/python -m ziglang cc -shared -Os -s -Wall -Werror -fvisibility=hidden $(RELAY)/relay.c \
	-DSOURCE_DIGEST=\"$$(cat $(sort $(wildcard $(RELAY)/*.[ch])) | sha256sum | cut -c1-64)\"
fmu-relay: $(VENV)/installed
	$(PIP) ziglang==0.17.1
	$(RELAY_CC) -target x86_64-linux-gnu.2.28 -o $(RELAY)/linux64.so
	$(RELAY_CC) -target x86_64-windows-gnu -o $(RELAY)/win64.dll
	rm -f $(RELAY)/*.lib $(RELAY)/*.pdb

# Draws the schemes whose parts have changed, or those in ARGS.
diagrams: $(VENV)/installed
	$(BIN)/python -m docs.diagrams $(ARGS)

# Brings each translations/*.po up to date with the source. ARGS=pl also starts a new language.
messages: $(VENV)/dev-installed
	$(BIN)/python -m translations $(ARGS)

# Needs uv.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate --quiet -o requirements.lock

$(VENV)/installed: pyproject.toml requirements.lock $(wildcard translations/*.po)
	@$(PYTHON) -c "import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and 'pulsestand needs Python 3.11 to 3.14: make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV)
	$(PIP) hatchling editables babel
	$(PIP) --no-build-isolation -e .
	touch $@

$(VENV)/dev-installed: $(VENV)/installed
	$(PIP) --no-build-isolation -e ".[dev]"
	touch $@

tests/support/chips/node_modules/installed: tests/support/chips/package-lock.json
	@npm --version >/dev/null || (echo "The Pico 2's emulator needs Node.js 18 or newer, with npm." && false)
	cd tests/support/chips && npm ci --ignore-scripts --no-audit --no-fund
	touch $@

# The stubs replace Python's standard library, so they stay out of the environment itself.
$(VENV)/stubs: $(VENV)/installed firmware/stubs.lock
	$(PIP) --no-deps --upgrade --target $@ -r firmware/stubs.lock
	touch $@
