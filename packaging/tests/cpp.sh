c++ -std=c++17 -O1 -g "${warnings[@]}" "$root/bindings/cpp/test/test.cpp" "${gfb_flags[@]}" -o test
memcheck ./test
c++ -std=c++20 -O2 "${warnings[@]}" "$root/bindings/cpp/example.cpp" "${gfb_flags[@]}" -o example
prints '^16000 bytes became [0-9]{2,4}$' ./example
