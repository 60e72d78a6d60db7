tests=$root/bindings/matlab/test
bare=(octave-cli --norc --no-history)
octave=("${bare[@]}" --path "$prefix/share/gfb/matlab")
octave_headers=(-isystem "$(mkoctfile -p OCTINCLUDEDIR)")

refuses 'run gfb.compile' "${octave[@]}" --eval "gfb.Plan(speye(3))"
refuses 'run gfb.compile' "${octave[@]}" --eval "gfb.version()"
prints 'gfb.Codec +- ' "${octave[@]}" --eval "help gfb.Contents"

CFLAGS="-std=c11 -O2 -g ${octave_headers[*]} ${warnings[*]}" "${octave[@]}" --eval "gfb.compile('built')"
octave+=(--path built --path "$tests" --path "$tests/standins")
for script in "$tests"/test_*.m; do
  prints '^passed$' "${octave[@]}" --eval "$(basename "$script" .m); disp('passed')"
done
prints '^12800 bytes became [0-9]{2,4}$' "${octave[@]}" "$prefix/share/gfb/matlab/gfb_example.m"
prints '^[0-9]{1,3} bytes, error 0.000' "${octave[@]}" "$prefix/share/gfb/matlab/gfb_mesh_example.m"

# Spaces in every path, a tree that has moved, and a LIBDIR of Debian's kind.
make -s -C "$root" install DESTDIR="$PWD/stage" PREFIX="/my gfb" LIBDIR="/my gfb/lib/x86_64-linux-gnu"
CFLAGS=-O0 prints "^$version$" "${bare[@]}" --path "stage/my gfb/share/gfb/matlab" \
  --eval "gfb.compile('my gw'); addpath('my gw'); disp(gfb.version())"

# MATLAB's compiler on Windows.
x86_64-w64-mingw32-gcc -std=c11 -fsyntax-only "${octave_headers[@]}" "${warnings[@]}" -I"$prefix/include" \
  "$root"/bindings/matlab/mex/*.c
