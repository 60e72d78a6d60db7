"""The package covers the header."""

import re
from pathlib import Path

import gfb
from gfb import capi

# These are a strided call with a stride of 1.
COVERED_BY = {"compress": "compress_strided", "decompress": "decompress_strided"}


def test_every_call_is_in_the_library_and_has_a_use():
    package = Path(gfb.__file__).parent
    declared = set(re.findall(r"\bgfb_(\w+)\(", capi._HEADER))
    assert declared == set(capi.SIGNATURES) and all(map(capi.function, declared))
    source = "".join(path.read_text() for path in [*package.glob("_*.py"), package / "capi.py"])
    named = set(re.findall(r'"(\w+)"', source))
    named |= {f"{name}_batch" for name in ("forward", "inverse") if '"{name}_batch"' in source}
    named |= {start + kind for start in re.findall(r'"(\w+)\{kind\}"', source) for kind in ("nodal", "dual")}
    stems = {re.sub("_[fi]32$", "", name) for name in declared}
    assert not {COVERED_BY.get(stem, stem) for stem in stems} - named
