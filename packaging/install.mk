# Installation, and the tests that need an installed library.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share

INSTALLER = DESTDIR="$(DESTDIR)" PREFIX="$(PREFIX)" LIBDIR="$(LIBDIR)" INCLUDEDIR="$(INCLUDEDIR)" \
	DATADIR="$(DATADIR)" BUILT="$(CARGO_TARGET_DIR)/release" sh packaging/install.sh
INSTALLED_TESTS = test-install test-sources test-cpp test-fortran test-julia test-matlab test-mpi

.PHONY: install uninstall declarations $(INSTALLED_TESTS)

# Under sudo this installs what `make` built: root seldom has cargo, and should not own the build.
install:
	@if [ -z "$$SUDO_USER" ] && command -v $(firstword $(CARGO)) >/dev/null; then \
		$(CARGO) build --release --target-dir "$(CARGO_TARGET_DIR)"; fi
	@$(INSTALLER) install

uninstall:
	@$(INSTALLER) uninstall

# Rewrites the Fortran and Julia declarations from include/gfb.h.
declarations:
	GFB_WRITE_DECLARATIONS=1 $(CARGO) test --test bindings declarations

$(INSTALLED_TESTS): test-%:
	@bash packaging/tests/run.sh $*
