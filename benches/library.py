"""The checkout's Python package, over target/release or the library that GFB_LIBRARY names."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "bindings/python/src"))

import gfb

__all__ = ["ROOT", "gfb"]
