# Builds the example against an installed gfb and parallel HDF5, which pkg-config must find.
MPICC ?= mpicc
CFLAGS ?= -O2
HDF5 ?= $(shell pkg-config --exists hdf5-openmpi && echo hdf5-openmpi || echo hdf5)
LIBRARIES ?= $(shell pkg-config --cflags --libs gfb $(HDF5)) -Wl,-rpath,$(shell pkg-config --variable=libdir gfb)

heat: heat.c model.c packed.c partition.c model.h packed.h partition.h
	$(MPICC) $(CFLAGS) $(filter %.c,$^) $(LIBRARIES) -lm -o $@

clean:
	rm -f heat

.PHONY: clean
