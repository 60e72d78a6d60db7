# Series, frames and the pointwise bound.

using GFB, LinearAlgebra, Test

include("checks.jl")

@testset "series" begin
    codec = GFB.Codec(GFB.graph_from_lattice((7, 13)))
    state(T, step) = T.(reshape(sin.((1:182) / 9), 91, 2) * (1 + step / 100))

    @testset "a run of $T" for T in (Float64, Float32)
        writer, reader, seeker = (GFB.Series(codec, 2) for _ in 1:3)
        file = UInt8[]
        for t in 0:5
            t == 4 && GFB.restart!(writer)
            append!(file, GFB.compress(writer, state(T, t), :absolute, 1e-3))
        end
        @test step(writer) == 6 && GFB.bytes(writer) > 0 && repr(writer) == "GFB.Series on 91 vertices"

        rest = view(file, :)
        for t in 0:5
            info = GFB.frame_info(rest)
            frame, rest = rest[1:info.size], view(rest, info.size+1:length(rest))
            v = GFB.decompress(reader, frame, T)
            @test (info.step, info.is_key) == (t, t % 4 == 0) && 0 < norm(Float64.(v) - state(T, t), Inf) <= 1e-3
            t == 2 && @test fails(() -> GFB.decompress(seeker, frame), :mismatch, "")
            t >= 4 && @test GFB.decompress(seeker, frame; shape = (7, 13, 2)) == reshape(v, 7, 13, 2)
        end
        @test isempty(rest) && fails(() -> GFB.frame_info(file[1:3]), :corrupt, "")
    end

    @testset "interleaved layers with a fill value" begin
        u = state(Float32, 0)
        u[5, 2] = 9.96921e36
        frame = GFB.compress(GFB.Series(codec, 2), u, :range, 1e-3; fill = 9.96921e36)
        reader = GFB.Series(codec, 2; interleaved = true)
        @test_throws DimensionMismatch GFB.decompress!(similar(u), reader, frame)
        @test norm(GFB.decompress(reader, frame) - u', Inf) < 1e-2
    end

    @testset "the pointwise bound" begin
        u = 10 .^ 4state(Float64, 0)[:, 1]
        stream = GFB.compress(codec, u, :pointwise, 0.01)
        @test GFB.stream_info(stream).mode == :pointwise && all(abs.(GFB.decompress(codec, stream) - u) .<= 0.01u)
    end
end
