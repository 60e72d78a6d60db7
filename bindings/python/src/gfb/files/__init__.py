"""Result files in and out of the packed file. This needs the extra: `pip install "gfb[files]"`."""

from .bounds import EXACT, Bound
from .inspection import info
from .packing import pack
from .spectra import spectrum
from .unpacking import unpack

__all__ = ["EXACT", "Bound", "info", "pack", "spectrum", "unpack"]
