"""
Frequency bases, filters and compression on graphs and unstructured meshes.

Start from [`GFB.Plan`](@ref), [`GFB.Codec`](@ref) or [`GFB.Series`](@ref). Nothing is exported. Vertices,
coefficients, aggregates and levels count from 1. `gfb.h` describes each call under the same name.
"""
module GFB

import Libdl
import LinearAlgebra
import LinearAlgebra: mul!
using SparseArrays: SparseMatrixCSC, nonzeros, rowvals, sparse

const libgfb = Sys.iswindows() ? "gfb.dll" : Sys.isapple() ? "@rpath/libgfb.1.dylib" : "libgfb.so.1"

include("libgfb.jl")
include("messages.jl")
include("calls.jl")
include("signals.jl")
include("graphs.jl")
include("meshes.jl")
include("plans.jl")
include("operators.jl")
include("filters.jl")
include("codecs.jl")
include("series.jl")

# `make install` lists where it put the library, both from here and from the root.
function installed_folders()
    list = normpath(@__DIR__, "..", "..", "folders.txt")
    return isfile(list) ? normpath.(dirname(list), readlines(list)) : String[]
end

# Once a file is open, `ccall` finds it by its soname, so no path is fixed at precompile time.
function __init__()
    installed = [joinpath(folder, basename(libgfb)) for folder in installed_folders()]
    path = get(ENV, "GFB_LIBRARY", first([Base.filter(isfile, installed); libgfb]))
    if Libdl.dlopen(path; throw_error = false) === nothing
        error("cannot load $path; run `make install`, or set GFB_LIBRARY to the library's path")
    end
end

end
