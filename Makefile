CARGO ?= cargo

.PHONY: all header

all:
	$(CARGO) build --release

# Rewrites include/gfb.h from src/ffi.
header:
	GFB_WRITE_HEADER=1 $(CARGO) test --test header
