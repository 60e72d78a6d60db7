"""
Frequency bases, filters and compression on graphs and unstructured meshes.

Start from [`GFB.Plan`](@ref) or [`GFB.Codec`](@ref). Nothing is exported. Vertices, coefficients,
aggregates and levels count from 1. `gfb.h` describes each call under the same name.
"""
module GFB

import Libdl
import LinearAlgebra
using SparseArrays: SparseMatrixCSC, nonzeros, rowvals, sparse

const libgfb = Sys.iswindows() ? "gfb.dll" : Sys.isapple() ? "@rpath/libgfb.1.dylib" : "libgfb.so.1"

include("libgfb.jl")
include("calls.jl")
include("graphs.jl")
include("plans.jl")
include("filters.jl")
include("codecs.jl")

# Once a file is open, `ccall` finds it by its soname, so no path is fixed at precompile time.
function __init__()
    prefix = normpath(@__DIR__, "..", "..", "..", "..")
    installed = [joinpath(prefix, folder, basename(libgfb)) for folder in ("lib", "lib64")]
    path = get(ENV, "GFB_LIBRARY", first([Base.filter(isfile, installed); libgfb]))
    if Libdl.dlopen(path; throw_error = false) === nothing
        error("cannot load $path; run `make install`, or set GFB_LIBRARY to the library's path")
    end
end

end
