include("values.jl")
include("errors.jl")
include("arguments.jl")
include("scales.jl")
