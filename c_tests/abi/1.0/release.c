/* A user's program, compiled against the header of release 1.0 beside it. Neither ever changes. */
#include "gfb.h"
#include "../../support.h"

int main(void) {
    const int64_t offsets[] = {1, 2, 3, 4, 4}, neighbors[] = {2, 3, 4};
    const double weights[] = {2, 1, 2}, x[] = {0, 1, 2, 3}, signal[] = {1, 2, 4, 8};
    const double walsh[] = {7.5, -4.5, -2.5, 1.5}, halves[] = {1.5, 1.5, 6, 6}, kept[] = {0, 0, 4, 8};
    double values[4];
    float single[] = {1, 2, 4, 8};
    int64_t aggregate[4], capacity, size;
    uint8_t buffer[1024];
    gfb_graph *graph;
    gfb_plan *plan, *adapted, *loaded;
    gfb_codec *codec;

    EXPECT_ERROR(gfb_graph_read("absent.graph", &graph), GFB_ERROR_IO, "absent.graph");
    EXPECT_OK(gfb_graph_from_csr(4, offsets, neighbors, weights, 1, &graph));
    EXPECT_OK(gfb_graph_set_coordinates(graph, x, 4, 1));
    EXPECT_OK(gfb_build(graph, GFB_DEFAULT, 0, &plan));
    EXPECT(gfb_forward(plan, signal, values, 4) == GFB_OK && near(values, walsh, 4, 1e-14));
    EXPECT(gfb_inverse(plan, values, values, 4) == GFB_OK && near(values, signal, 4, 1e-14));
    EXPECT(gfb_forward_batch_f32(plan, single, single, 4, 1, 1, 4) == GFB_OK && near_f32(single, walsh, 4, 1e-5));
    EXPECT(gfb_aggregates(plan, 0, aggregate, 4) == GFB_OK && aggregate[1] == 0 && aggregate[2] == 1);
    EXPECT_OK(gfb_adapt(plan, halves, 4, 1, &adapted));
    EXPECT_OK(gfb_plan_save(adapted, buffer, sizeof buffer, &size));
    EXPECT_OK(gfb_plan_load(buffer, size, &loaded));
    EXPECT(gfb_filter(loaded, signal, values, 4, 2) == GFB_OK && near(values, kept, 4, 1e-14));

    EXPECT_OK(gfb_codec_build(graph, GFB_DEFAULT, &codec));
    EXPECT(gfb_compress_bound(4, &capacity) == GFB_OK && capacity <= (int64_t)sizeof buffer);
    EXPECT_OK(gfb_compress(codec, signal, 4, GFB_BOUND_ABSOLUTE, 0.1, buffer, capacity, &size));
    EXPECT(gfb_decompress(codec, buffer, size, values, 4) == GFB_OK && near(values, signal, 4, 0.1));
    gfb_codec_free(codec);
    gfb_free(plan);
    gfb_free(adapted);
    gfb_free(loaded);
    gfb_graph_free(graph);
    return 0;
}
