# The example builds against the installed library and runs. The Python tests read what it writes.
cp "$root"/examples/mpi/{*.c,*.h,Makefile} .
make -s CFLAGS="-std=c11 -O2 ${warnings[*]}"
"$root/examples/mpi/run-here" 2 ./heat heat.gfb
prints '"family": "simulation"' grep -a family heat.gfb
refuses 'usage: heat' "$root/examples/mpi/run-here" 1 ./heat heat.gfb tight
