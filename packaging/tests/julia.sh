julia=("${GFB_JULIA:-julia}" --startup-file=no --depwarn=error)
export JULIA_DEPOT_PATH=$PWD/depot JULIA_PKG_OFFLINE=true JULIA_NUM_THREADS=4

# The installed package finds the library by itself.
installed=(--project="$prefix/share/gfb/julia" --check-bounds=yes)
"${julia[@]}" "${installed[@]}" "$root/bindings/julia/test/values.jl"
# Julia 1.5 on Debian 12's libunwind crashes whenever compiled code throws, with or without gfb.
# So the tests that throw are interpreted.
"${julia[@]}" "${installed[@]}" --compile=min "$root/bindings/julia/test/errors.jl"
JULIA_LOAD_PATH=$prefix/share/gfb/julia: prints '^8000 bytes became [0-9]{2,3}$' \
  "${julia[@]}" "$prefix/share/gfb/julia/example.jl"

# A copy elsewhere needs GFB_LIBRARY.
cp -r "$prefix/share/gfb/julia" copy
GFB_LIBRARY=$prefix/lib/libgfb.so prints "^$version$" "${julia[@]}" --project=copy -e 'using GFB; print(GFB.version())'
GFB_LIBRARY=missing refuses 'set GFB_LIBRARY' "${julia[@]}" --compile=min --project=copy -e 'using GFB'
