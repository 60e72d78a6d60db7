using GFB

m = 30
points = reduce(hcat, [[i, j] for j in 1:m for i in 1:m])
quads = reduce(hcat, [i + j * m .+ [0, 1, m + 1, m] for j in 0:m-2 for i in 1:m-1])
u = sin.(points[1, :] / 5 + points[2, :] / 7)
graph = GFB.graph_from_table_nodal(m^2, quads; coordinates = points)

plan = GFB.Plan(graph; basis = :smooth)
@assert plan \ (plan * u) ≈ u
println(GFB.terms_needed(plan, u, 0.01), " terms give 1% error")

codec = GFB.Codec(graph)
writer, reader = GFB.Series(codec), GFB.Series(codec)
for _ in 1:10
    u .*= 0.99
    frame = GFB.compress(writer, u, :absolute, 1e-3)
    println(length(frame), " bytes, error ", maximum(abs, GFB.decompress(reader, frame) - u))
end
