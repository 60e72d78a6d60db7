using GFB, LinearAlgebra, SparseArrays

n = 1000
A = spdiagm(-1 => ones(n - 1), 1 => ones(n - 1))    # a path; a stiffness matrix will do
u = sin.((1:n) ./ 50)

plan = GFB.Plan(A)
c = plan * u
@assert plan \ c ≈ u
v = GFB.filter(GFB.adapt(plan, u), u, 100)
println("100 terms: relative error ", norm(u - v) / norm(u))

codec = GFB.Codec(A)
stream = GFB.compress(codec, u, :absolute, 1e-4)
@assert norm(GFB.decompress(codec, stream) - u, Inf) <= 1e-4
println(sizeof(u), " bytes became ", length(stream))
