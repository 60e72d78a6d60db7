CARGO ?= cargo
PYTHON ?= python3
CARGO_TARGET_DIR ?= target
RELEASE := $(abspath $(CARGO_TARGET_DIR))/release
MAJOR := $(shell sed -n 's/^version = "\([0-9]*\).*/\1/p' Cargo.toml | head -n 1)

# What `make demo` reads: a file of signals; a graph file or a lattice's shape; optional coordinates.
SIGNALS = examples/data/precip_annual.mtx
GRAPH = 168x360
COORDINATES =

.PHONY: all demo header bench figures

# Programs ask the loader for the library's versioned name, a file that Cargo does not make.
all:
	$(CARGO) build --release --target-dir "$(CARGO_TARGET_DIR)"
	@cd "$(RELEASE)" && if [ -f libgfb.dylib ]; then ln -sf libgfb.dylib libgfb.$(MAJOR).dylib; \
		elif [ -f libgfb.so ]; then ln -sf libgfb.so libgfb.so.$(MAJOR); fi

demo: all
	$(CC) -std=c99 -O2 -Wall -Wextra $(CFLAGS) -Iinclude examples/demo.c -o "$(RELEASE)/demo" \
		-L"$(RELEASE)" -Wl,-rpath,"$(RELEASE)" -lgfb -lm
	"$(RELEASE)/demo" "$(SIGNALS)" "$(GRAPH)" $(if $(COORDINATES),"$(COORDINATES)")

# Rewrites include/gfb.h from src/ffi, and then the Fortran and Julia declarations from it.
header:
	GFB_WRITE_HEADER=1 $(CARGO) test --test header
	$(MAKE) declarations

# The peers stay in an environment of their own. FFTW comes from the system: see docs/performance.md.
PEERS := $(CARGO_TARGET_DIR)/peers
$(PEERS)/installed: benches/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --requirement $<
	touch $@

bench: all $(PEERS)/installed
	GFB_LIBRARY="$(RELEASE)/libgfb.so" $(PEERS)/bin/python benches/run.py $(TABLES)

figures: all $(PEERS)/installed
	GFB_LIBRARY="$(RELEASE)/libgfb.so" $(PEERS)/bin/python benches/experiments.py
	GFB_LIBRARY="$(RELEASE)/libgfb.so" $(PEERS)/bin/python benches/run.py codec-plot series-plot
	GFB_LIBRARY="$(RELEASE)/libgfb.so" $(PEERS)/bin/python benches/smooth.py

include packaging/install.mk
