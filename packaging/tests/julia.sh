julia=("${GFB_JULIA:-julia}" --startup-file=no --depwarn=error)
export JULIA_DEPOT_PATH=$PWD/depot JULIA_PKG_OFFLINE=true JULIA_NUM_THREADS=4
print_version=(-e 'using GFB; print(GFB.version())')

# The installed package finds the library by itself, wherever LIBDIR put it.
"${julia[@]}" --project="$prefix/share/gfb/julia" --check-bounds=yes "$root/bindings/julia/test/runtests.jl"
JULIA_LOAD_PATH=$prefix/share/gfb/julia: prints '^8000 bytes became [0-9]{2,3}$' \
  "${julia[@]}" "$prefix/share/gfb/julia/example.jl"
prints '^[0-9]{1,3} bytes, error 0.000' "${julia[@]}" --project="$prefix/share/gfb/julia" "$prefix/share/gfb/julia/mesh_example.jl"
make -s -C "$root" install DESTDIR="$PWD/stage" PREFIX="/my gfb" LIBDIR="/my gfb/lib/x86_64-linux-gnu"
prints "^$version$" "${julia[@]}" --project="stage/my gfb/share/gfb/julia" "${print_version[@]}"

# A copy elsewhere needs GFB_LIBRARY.
cp -r "$prefix/share/gfb/julia" copy
GFB_LIBRARY=$prefix/lib/libgfb.so prints "^$version$" "${julia[@]}" --project=copy "${print_version[@]}"
GFB_LIBRARY=missing refuses 'set GFB_LIBRARY' "${julia[@]}" --project=copy -e 'using GFB'
