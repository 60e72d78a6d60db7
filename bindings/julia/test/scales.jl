# The smooth basis, volumes, scales, spectra and automatic denoising.

using GFB, LinearAlgebra, SparseArrays, Test

include("checks.jl")

@testset "scales" begin
    # On a path of four, the wavelets compare 1 with 2, 4 with 8, and the two pairs.
    @testset "volumes with $T" for T in (Float64, Float32)
        v, u = [1, 3, 2, 2], T[1, 2, 4, 8]
        plan = GFB.Plan(spdiagm(1 => ones(3), -1 => ones(3)); volumes = v, basis = :wavelet)
        F, scales = Matrix(plan), GFB.scales(plan)
        @test GFB.volumes(plan) == v && F' * F ≈ Diagonal(v) && plan \ (plan * u) ≈ u
        @test Matrix(plan') ≈ F' && Matrix(inv(plan)') ≈ inv(F)' && Matrix(plan'') ≈ F && plan' * u isa Vector{T}
        @test scales[1] ≈ 8 && all(scales[3:4] .< scales[2])

        cut = (scales[2] + maximum(scales[3:4])) / 2
        @test GFB.filter_scales(plan, u, [cut, cut], [0, 1]) ≈ [1.75, 1.75, 6, 6]
        energies, terms = GFB.spectrum(plan, [u u], [0, cut, Inf])
        @test T.(energies) ≈ [33.5, 72.25] && terms == [2, 1]
        @test fails(() -> GFB.graph_from_lattice((2,); volumes = [1, 0]), :argument, "volumes[2]")
    end

    @testset "the smooth basis" begin
        x = 0:399
        graph, clean, noise = GFB.graph_from_lattice((400,); coordinates = x'), sin.(x / 40), 0.2sin.(x .^ 2)
        plan = GFB.Plan(graph; basis = :smooth)
        @test (GFB.basis(plan), GFB.method(plan)) == (:smooth, :weighted)
        @test 4GFB.error_curve(plan, clean)[31] < GFB.error_curve(GFB.Plan(graph; basis = :wavelet), clean)[31]
        @test 3sum(abs2, GFB.denoise_auto(plan, clean + noise) - clean) < sum(abs2, noise)
    end
end
