"""Prints the tables of docs/performance.md: all of them, or those named as arguments."""

from __future__ import annotations

import sys

import codec
import graphs
import packed
import scaling
import series
import smooth
import speed

TABLES = {
    "transforms": speed.transforms,
    "transform-sizes": speed.by_size,
    "graphs": graphs.graphs,
    "graphs-large": graphs.large,
    "plans": speed.builds,
    "threads": speed.threads,
    "smooth": smooth.speed,
    "smooth-errors": smooth.errors,
    "smooth-refinement": smooth.refinement,
    "codec-speed": codec.speed,
    "codec-growth": codec.growth,
    "codec-sizes": codec.sizes,
    "packed-sizes": packed.sizes,
    "packed-speed": packed.speed,
    "codec-plot": codec.plot,
    "series-speed": series.speed,
    "series-large": series.large,
    "series-sizes": series.sizes,
    "series-keys": series.key_frames,
    "series-plot": series.plot,
    "scaling": scaling.scaling,
    "tenfold": scaling.tenfold,
    "huge": scaling.huge,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(TABLES):
        raise SystemExit(f"unknown tables {sorted(unknown)}; choose from {list(TABLES)}")
    for name in sys.argv[1:] or TABLES:
        TABLES[name]()
