# Plans as matrices, arrays of every shape and type, tables of cells, and messages in Julia's terms.

using GFB, LinearAlgebra, SparseArrays, Test

include("checks.jl")

@testset "arguments" begin
    graph = GFB.graph_from_lattice((3, 5))
    plan, codec = GFB.Plan(graph), GFB.Codec(graph)
    U = [sin(i + j / 2) for i in 1:3, j in 1:5]
    u = vec(U)

    @testset "a plan as a matrix" begin
        Q, z = Matrix(plan), complex.(u, reverse(u))
        @test eltype(plan) == eltype(plan') == Float64 && ndims(plan) == 2 && axes(plan, 2) == 1:15
        @test Q[4, :] ≈ GFB.basis_vector(plan, 4) && Matrix{Float32}(plan') ≈ Q'
        @test plan' * plan * u ≈ u && plan * plan * u ≈ Q * Q * u && (plan \ plan) * u ≈ u
        other = GFB.Plan(graph; basis = :wavelet)
        product, P = 2im * plan * other' / 3, 2im * Q * Matrix(other)' / 3
        @test Matrix(product) ≈ P && Matrix(product') ≈ P' && Matrix(transpose(product)) ≈ transpose(P)
        @test product \ z ≈ P \ z && eltype(product) == ComplexF64 && -plan * u ≈ -Q * u
        @test u' * plan ≈ u' * Q && [z 2z]' / plan ≈ [z 2z]' / Q
        @test mul!(copy(u), plan, u, 2, 3) ≈ 2Q * u + 3u && mul!(fill(NaN, 15), plan', u, 2, 0) ≈ 2Q' * u
        @test plan * z ≈ Q * z && plan * ComplexF32.(z) isa Vector{ComplexF32} && ldiv!(plan, Q * z) ≈ z
        @test mul!(similar(z), plan, 1:15) ≈ Q * (1:15) && lmul!(plan, copy(u)) ≈ Q * u
        @test GFB.filter_levels(plan, z, fill(2, GFB.levels(plan) + 1)) ≈ 2z
        @test_throws ArgumentError GFB.filter(plan, z, 3)
        @test_throws DimensionMismatch plan * GFB.Plan(spzeros(2, 2))
    end

    @testset "a lattice's own array" begin
        @test plan * U == reshape(plan * u, 3, 5) && plan \ (plan * U) ≈ U
        @test (plan * cat(U, 2U; dims = 3))[:, :, 2] ≈ 2plan * U && mul!(zeros(15), plan, U) == plan * u
        @test GFB.filter(plan, U, 4) == reshape(GFB.filter(plan, u, 4), 3, 5)
        @test GFB.level_energies(plan, U) == GFB.level_energies(plan, u)
        @test GFB.adapt(plan, U) * U == reshape(GFB.adapt(plan, u) * u, 3, 5)
        @test GFB.load(GFB.Plan, GFB.save(plan)) * U == plan * U
        stream = GFB.compress(codec, U, :absolute, 0)
        @test GFB.decompress(codec, stream) == u && GFB.decompress(codec, stream; shape = (3, 5)) == U
        @test GFB.decompress!(view(zeros(5, 7), 2:4, 2:6), codec, stream) == U
        @test_throws DimensionMismatch plan * permutedims(U)
        @test_throws DimensionMismatch GFB.compress(codec, [u u], :absolute, 0)
    end

    @testset "integers through the codec" begin
        @test GFB.decompress(codec, GFB.compress(codec, 1:15, :absolute, 0)) == 1:15
        @test_throws ArgumentError GFB.compress(codec, fill(2^53 + 1, 15), :absolute, 0)
    end

    @testset "tables and points" begin
        padded = [1 2; 2 5; 3 3; 4 0]
        @test GFB.edge_count(GFB.graph_from_table_nodal(5, padded; padding = 0)) == 8
        @test GFB.edge_count(GFB.graph_from_table_dual(5, padded, 2; padding = 0)) == 1
        triangles = reduce(hcat, [c .+ corners for c in (1, 2, 4, 5) for corners in ([0, 1, 3], [1, 4, 3])])
        @test GFB.edge_count(GFB.graph_from_mesh_nodal(9, triangles)) == 16
        @test_throws DimensionMismatch GFB.graph_from_mesh_nodal(9, triangles')
        @test_throws DimensionMismatch GFB.graph_from_mesh_dual(102, [1:100 2:101 3:102], 2)
        wedges = [1 2 3 3 4 5 6 6; 2 7 3 3 5 8 6 6]'
        @test GFB.edge_count(GFB.graph_from_mesh_nodal(8, wedges)) == 24
        line = [0 1 3 7]
        @test GFB.save(GFB.Codec(GFB.graph_from_points(line, 1))) ==
              GFB.save(GFB.Codec(GFB.graph_from_lattice((4,); coordinates = line)))
        @test GFB.edge_count(GFB.graph_from_points(line)) == 6
    end

    @testset "messages" begin
        for (body, words) in (
            (() -> GFB.graph_from_edges(3, [1, 2], [2, 0]), r"targets\[2\] is 0(?!.*base)"),
            (() -> GFB.graph_from_mesh_nodal(4, [(1, 2, 3), (2, 3, 9)]), "): cell 2 has node 9"),
            (() -> GFB.graph_from_mesh_nodal(4, [1 2; 2 3; 3 0]), r": cell 2 has node 0(?!.*base)"),
            (() -> GFB.Graph(sparse([1, 2], [2, 3], [1, NaN], 3, 3)), "A[2, 3] is NaN"),
            (() -> GFB.graph_from_points(rand(10, 2)), "a column of 1 to 3"),
            (() -> GFB.graph_from_lattice((2,); coordinates = [0 NaN]), "coordinate 1 of vertex 2 is NaN"),
            (() -> GFB.filter(plan, [u[1:9]; NaN; u[11:15]], 1), "signal 1 is NaN at vertex 10;"),
            (() -> GFB.from_terms(plan, [7, 7], [1, 1]), "indices[2] repeats the index 7"),
        )
            @test fails(body, :argument, words)
        end
    end
end
