cxx=${CXX:-c++}
# Debian 12's Valgrind cannot read clang's DWARF 5.
for source in "$root"/bindings/cpp/test/*.cpp; do
  "$cxx" -std=c++17 -O1 -gdwarf-4 "${warnings[@]}" "$source" "${gfb_flags[@]}" -o test
  memcheck ./test
done
"$cxx" -std=c++20 -O2 "${warnings[@]}" "$root/bindings/cpp/example.cpp" "${gfb_flags[@]}" -o example
prints '^16000 bytes became [0-9]{2,4}$' ./example
"$cxx" -std=c++17 "${warnings[@]}" "$root/bindings/cpp/mesh_example.cpp" "${gfb_flags[@]}" -o example
prints '^[0-9]{1,3} bytes, error 0.000' ./example
