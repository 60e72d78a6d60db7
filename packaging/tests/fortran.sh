fc=${FC:-gfortran}
if "$fc" --version | grep -q GNU; then
  strict=(-std=f2018 -Wall -Wextra -Werror)
  debug=(-g -fcheck=bounds,pointer,mem -ffpe-trap=invalid,zero,overflow)
else
  # flang warns of its own ISO_FORTRAN_ENV under -fdefault-integer-8.
  strict=(-Werror -Wno-folding-value-checks)
  debug=(-g)
fi

# compile FLAG...: compiles the module, for programs that `build` then makes with the same flags.
compile() {
  flags=("${strict[@]}" "$@")
  "$fc" "${flags[@]}" -c "$(pkg-config --variable=fortran_source gfb)" "$root/bindings/fortran/test/checks.f90"
}
build() { "$fc" "${flags[@]}" "$root/bindings/fortran/$1.f90" gfb.o checks.o "${gfb_flags[@]}" -o program; }

programs=(arguments copies scales series test)
compile "${debug[@]}"
for name in "${programs[@]}"; do
  build "test/$name"
  ./program
  memcheck ./program
done
refuses 'ERROR STOP:? gfb: .*-5' ./program without-stat
build example
prints '^8000 bytes became [0-9]{2,3}$' ./program
build mesh_example
prints '^[0-9]{1,3} bytes, error 0.000' ./program

compile -O2 -fopenmp -fdefault-integer-8
for name in "${programs[@]}" sweeps; do
  build "test/$name"
  (ulimit -v 1000000; ./program)
done
./program with-copies
