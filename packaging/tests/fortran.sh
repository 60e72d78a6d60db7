# build PROGRAM FLAG...
build() {
  gfortran -std=f2018 -Wall -Wextra -Werror "${@:2}" "$(pkg-config --variable=fortran_source gfb)" \
    "$root/bindings/fortran/$1.f90" "${gfb_flags[@]}" -o program
}

build test/test -g -fcheck=bounds,pointer,mem -ffpe-trap=invalid,zero,overflow
./program
memcheck ./program
refuses 'ERROR STOP gfb: .*-5' ./program without-stat
build test/test -O2 -fopenmp -fdefault-integer-8
./program
build example -O2
prints '^8000 bytes became [0-9]{2,3}$' ./program
