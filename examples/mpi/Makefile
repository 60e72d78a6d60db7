# Builds the example against an installed gfb, which pkg-config must find.
MPICC ?= mpicc
CFLAGS ?= -O2
GFB = $(shell pkg-config --cflags --libs gfb) -Wl,-rpath,$(shell pkg-config --variable=libdir gfb) -lm

all: heat restore

# One model.o serves both programs, so that they round alike.
heat: heat.c partition.c model.o partition.h snapshots.h
	$(MPICC) $(CFLAGS) $(filter-out %.h,$^) $(GFB) -o $@

restore: restore.c model.o snapshots.h
	$(CC) $(CFLAGS) $(filter-out %.h,$^) $(GFB) -o $@

model.o: model.h

clean:
	rm -f heat restore model.o

.PHONY: all clean
