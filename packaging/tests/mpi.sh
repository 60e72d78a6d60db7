cp "$root"/examples/mpi/{*.c,*.h,Makefile} .
make -s CFLAGS="-std=c11 -O2 ${warnings[*]}"
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
# All ranks are on this machine, so they talk through shared memory and loopback alone.
launch=(timeout 300 mpirun --oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo
  --mca btl_vader_single_copy_mechanism none --mca mpi_yield_when_idle 1)

# run RANKS SECTORS. An error near the bound shows that the bound is no tighter than asked.
run() {
  "${launch[@]}" -n "$1" ./heat snapshots 1e-4 "$2"
  prints "^ranks $1, empty $(($1 - $2)),.* ratio [0-9]{2,}\..* error (0\.9|1\.000)" ./restore snapshots
  cat "$scratch/output"
}
run 1 1
run 2 2
run 4 4
run 4 3

# Zeroing the header's tolerance must trip the check, and damage must not pass for data.
cp snapshots strict
dd if=/dev/zero of=strict bs=8 seek=4 count=1 conv=notrunc status=none
refuses 'the bound does not hold' ./restore strict
head -c -1 snapshots >cut
refuses 'the file is cut' ./restore cut
{ head -c -8 snapshots; printf 'replaced'; } >altered
refuses '^restore: .*(checksum|altered)' ./restore altered
