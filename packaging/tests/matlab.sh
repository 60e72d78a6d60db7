tests=$root/bindings/matlab/test
octave=(octave-cli --norc --no-history --path "$prefix/share/gfb/matlab")

# Octave's own headers are not held to these warnings.
CFLAGS="-std=c11 -O2 -g -isystem $(mkoctfile -p OCTINCLUDEDIR) ${warnings[*]}" "${octave[@]}" --eval "gfb.compile('built')"
octave+=(--path built --path "$tests" --path "$tests/standins")
prints '^calls passed$' "${octave[@]}" --eval "test_calls(); disp('calls passed')"
prints '^handles passed$' "${octave[@]}" --eval "test_handles; disp('handles passed')"
prints '^12800 bytes became [0-9]{2,4}$' "${octave[@]}" "$prefix/share/gfb/matlab/gfb_example.m"
