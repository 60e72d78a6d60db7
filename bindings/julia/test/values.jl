# Every call, against closed forms and each other.

using GFB, LinearAlgebra, SparseArrays, Test

path(n) = spdiagm(-1 => ones(n - 1), 1 => ones(n - 1))
wave(T, n) = T[sin(v / 9) + v / 50 for v in 1:n]

@testset "values" begin
    @testset "graphs" begin
        saved = GFB.save(GFB.Plan(path(6)))
        for graph in (
            GFB.Graph(Matrix(path(6))), GFB.Graph(SparseMatrixCSC{Float32,Int32}(triu(path(6)))),
            GFB.Graph(Symmetric(path(6) - 2I)), GFB.Graph(path(6) .> 0), GFB.graph_from_lattice((6,)),
            GFB.graph_from_edges(6, 1:5, Int32[2:6;]), GFB.graph_from_mesh_nodal(6, [1:5 2:6]'),
            GFB.graph_from_mesh_dual(8, [(c, c + 1, c + 2) for c in 1:6], 2),
        )
            @test (length(graph), GFB.edge_count(graph)) == (6, 5)
            @test GFB.save(GFB.Plan(graph)) == saved
        end
        @test GFB.edge_count(GFB.graph_from_mesh_nodal(5, [[1, 2, 3], [2, 3, 4, 5]])) == 8
        @test GFB.edge_count(GFB.graph_from_edges(3, [1, 2], [2, 3]; weights = [0, 2])) == 1
        columns_first = kron(sparse(1.0I, 5, 5), path(3)) + kron(path(5), sparse(1.0I, 3, 3))
        @test GFB.save(GFB.Plan(GFB.graph_from_lattice((3, 5)))) == GFB.save(GFB.Plan(columns_first))
        @test GFB.Plan(spzeros(0, 0)) * Float64[] == Float64[]

        mktemp() do file, _
            write(file, "%%MatrixMarket matrix coordinate real general\n3 3 2\n2 1 5\n3 2 7\n")
            @test GFB.edge_count(GFB.read_graph(file)) == 2
            @test GFB.read_signals(file) == [0 0 0; 5 0 0; 0 7 0]
        end
    end

    @testset "Haar on a path" begin
        plan = GFB.Plan(path(4); basis = :wavelet)
        c = plan * [1, 2, 4, 8]
        @test abs.(c[1:2]) ≈ [7.5, 4.5]
        @test sort(abs.(c[3:4])) ≈ [1, 4] / √2
        @test (GFB.levels(plan), GFB.level_size.(plan, 0:2)) == (2, [4, 2, 1])
        @test GFB.aggregates(plan, 1) in ([1, 1, 2, 2], [2, 2, 1, 1])
        @test GFB.filter_levels(plan, [1, 2, 4, 8], [0, 1, 1]) ≈ [1.5, 1.5, 6, 6]
        @test GFB.level_energies(plan, [1, 2, 4, 8]) ≈ [8.5, 20.25, 56.25]
        @test (GFB.level_operator(plan, 1) * [1, 2, 4, 8])[3:4] ≈ c[3:4]
        @test (GFB.basis(plan), GFB.method(plan)) == (:wavelet, :weighted)
        @test GFB.method(GFB.Plan(path(4); method = :classic)) == :classic
    end

    n = 91
    graph = GFB.graph_from_lattice((7, 13))
    plan, codec = GFB.Plan(graph), GFB.Codec(graph)
    @test GFB.save(GFB.Plan(graph; seed = 7)) != GFB.save(plan)

    @testset "transforms of $T" for T in (Float64, Float32)
        u = wave(T, n)
        c = plan * u
        @test c isa Vector{T} && norm(c) ≈ norm(u)
        @test plan \ c ≈ u && plan' * c == plan \ c == inv(plan) * c && plan' \ u == c
        @test size(plan) == size(plan') == (n, n) && plan'' === plan
        U = [u reverse(u) 2u]
        @test plan * U ≈ [c plan * reverse(u) 2c]
        @test plan \ (plan * U) ≈ U
        w = copy(u)
        @test mul!(w, plan, w) === w && w == c
        @test ldiv!(plan, w) ≈ u
        rows = zeros(T, 2, n)
        mul!(view(rows, 2, :), plan, view(U, n:-1:1, 2))
        @test rows == [zero(c) c]'
        @test mul!(view(U, :, 3), plan, view(U, :, 1)) == c
        Q = GFB.level_operator(plan, 2, T)
        @test eltype(Q) == T && Matrix(Q * Q') ≈ Matrix(I, size(Q))
    end

    @testset "filters of $T" for T in (Float64, Float32)
        u = wave(T, n)
        c = plan * u
        indices, values = GFB.terms(plan, u, 9)
        @test indices == sort(sortperm(abs.(c); rev = true)[1:9]) && values ≈ c[indices]
        v = GFB.filter(plan, u, 9)
        @test v isa Vector{T} && GFB.from_terms(plan, indices, values) ≈ v
        errors = GFB.error_curve(plan, u)
        @test errors[10] ≈ norm(u - v) / norm(u)
        @test GFB.terms_needed(plan, u, (errors[9] + errors[10]) / 2) == 9
        @test plan * GFB.basis_vector(plan, n, T) ≈ (1:n .== n)
        @test sum(GFB.level_energies(plan, u)) ≈ sum(abs2, u)
        @test GFB.filter_levels(plan, u, fill(2, GFB.levels(plan) + 1)) ≈ 2u
        t = GFB.estimate_threshold(plan, u)
        @test t > 0 && GFB.estimate_threshold(plan, 2u) ≈ 2t
        @test (plan * GFB.denoise(plan, u, :hard, 0.5))[2:n] ≈ (c .* (abs.(c) .> 0.5))[2:n]
        @test (plan * GFB.denoise(plan, u, :soft, 0.5))[2:n] ≈ (sign.(c) .* max.(abs.(c) .- 0.5, 0))[2:n]

        spike = T.(1:n .== 5)
        best = GFB.adapt(plan, [spike 2spike])
        @test GFB.basis(best) == :adapted && norm(best * spike, 1) ≈ 1
        @test GFB.with_choice(plan, GFB.choice(best)) * u == best * u
        @test GFB.load(GFB.Plan, GFB.save(best)) * u == best * u
    end

    @testset "streams of $T" for T in (Float64, Float32)
        u = wave(T, n)
        restored(mode, bound) = GFB.decompress(codec, GFB.compress(codec, u, mode, bound))
        @test 0 < norm(restored(:absolute, 1e-2) - u, Inf) <= 1e-2
        @test norm(restored(:range, 1e-3) - u, Inf) <= 1e-3 * (maximum(u) - minimum(u))
        @test norm(restored(:l2, 1e-3) - u) <= 1e-3 * norm(u)
        @test restored(:absolute, 0) isa Vector{T} && restored(:absolute, 0) == u

        rows = permutedims([-u u])
        rows[2, 3] = 9.96921e36
        stream = GFB.compress(codec, view(rows, 2, :), :range, 1e-3; fill = 9.96921e36)
        @test Tuple(GFB.stream_info(stream))[1:4] == (n, T, :range, 1e-3)
        out = zeros(T, 3, n)
        GFB.decompress!(view(out, 2, :), GFB.load(GFB.Codec, GFB.save(codec)), stream)
        @test norm(out[2, :] - rows[2, :], Inf) < 1e-2 && iszero(out[[1, 3], :])
        @test GFB.decompress!(view(zeros(n), n:-1:1), codec, stream) == out[2, :]
    end

    @testset "handles and settings" begin
        @test GFB.bytes(plan) > n && GFB.bytes(codec) > n && length(codec) == n
        @test repr(codec) == "GFB.Codec on 91 vertices" && GFB.version() >= v"1"
        copied = deepcopy([GFB.Plan(path(4))])
        GC.gc()
        @test size(copied[1]) == (4, 4)

        GFB.set_threads(3)
        GFB.set_isa(:portable)
        u = wave(Float64, n)
        seen = Vector{Any}(undef, 400)
        Threads.@threads for task in eachindex(seen)
            task % 100 == 0 && GC.gc()
            seen[task] = (GFB.Plan(graph) * u, GFB.gfb_threads(), GFB.current_isa())
        end
        @test all(==((plan * u, 3, :portable)), seen) && GFB.threads() == 3
        GFB.set_threads(1)
        GFB.set_isa(:auto)
    end
end
