# Bad input, and handles that hold nothing.

using GFB, LinearAlgebra, Serialization, SparseArrays, Test

include("checks.jl")

@testset "errors" begin
    A = spdiagm(1 => ones(3), -1 => ones(3))
    plan, codec, u = GFB.Plan(A), GFB.Codec(A), [1.0, 2, 4, 8]

    @testset "arguments" begin
        @test fails(() -> GFB.read_graph("no such file"), :io, "no such file")
        @test fails(() -> GFB.graph_from_edges(3, [1], [4]), :argument, "4")
        @test fails(() -> GFB.filter(plan, fill(NaN32, 4), 1), :argument, "NaN")
        @test fails(() -> GFB.filter(plan, ones(5), 1), :argument, "5")
        @test fails(() -> GFB.compress(codec, u, :absolute, -1), :argument, "bound")
        @test fails(() -> GFB.set_threads(0), :argument, "0") && GFB.threads() == 1
        @test_throws DimensionMismatch GFB.Graph(spzeros(3, 4))
        @test_throws DimensionMismatch GFB.graph_from_edges(3, [1, 2], [2, 3]; weights = [1.0])
        @test_throws DimensionMismatch plan * ones(3)
        @test_throws DimensionMismatch mul!(zeros(4, 2), plan, ones(4, 3))
        @test_throws ArgumentError GFB.Plan(A; basis = :fourier)
        @test_throws ArgumentError GFB.aggregates(plan, 0)
        @test_throws ArgumentError GFB.from_terms(plan, [0], [1.0])
    end

    @testset "stored bytes" begin
        stream = GFB.compress(codec, u, :absolute, 1e-3)
        @test fails(() -> GFB.decompress(GFB.Codec(A; coordinates = u'), stream), :mismatch, "")
        @test fails(() -> GFB.decompress!(zeros(Float32, 4), codec, stream), :mismatch, "")
        @test fails(() -> GFB.decompress(codec, stream[1:end-1]), :corrupt, "")
        @test fails(() -> GFB.load(GFB.Plan, GFB.save(plan)[1:end-1]), :corrupt, "")
    end

    @testset "each thread gets its own message" begin
        tasks = [Threads.@spawn fails(() -> GFB.filter(plan, u, k), :argument, string(k)) for k in 1001:1064]
        @test all(fetch, tasks)
    end

    @testset "empty handles" begin
        @test fails(() -> deserialize(IOBuffer(sprint(serialize, plan))) * u, :argument, "NULL")
        finalize(plan)
        @test repr(plan) == "GFB.Plan (freed)"
        @test fails(() -> plan * u, :argument, "NULL")
    end
end
