include("values.jl")
include("errors.jl")
