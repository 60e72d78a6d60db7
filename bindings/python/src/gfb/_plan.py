"""Plans: transforms, filters and spectra."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from ._arrays import (
    Bytes,
    Doubles,
    Indices,
    Reals,
    check_out,
    dense,
    doubles,
    indices,
    numbers,
    octets,
    reals,
    twin,
    vector,
)
from ._graph import as_graph
from .capi import CONSTANTS, Handle, call, constant, outputs, query, written_bytes
from .errors import ArgumentError

if TYPE_CHECKING:
    from builtins import object as LinearOperator
else:
    try:
        from scipy.sparse.linalg import LinearOperator
    except ImportError:
        LinearOperator = object

Basis = Literal["packet", "wavelet", "smooth"]
Threshold = Literal["hard", "soft"]


class Spectrum(NamedTuple):
    """Bin b holds the `terms[b]` coefficients whose scale lies between `edges[b]` and `edges[b + 1]`."""

    edges: Doubles
    energies: Doubles
    terms: Indices


class Plan(LinearOperator):
    """An orthonormal basis of the signals on one graph. Any number of threads may use it at once.

    `graph` is a `Graph`, or anything that `Graph` takes. `classic` chooses the paper's method as
    written. A seed other than 0 visits the vertices in a random order.

    Signals lie along `axis`, and the other axes are a batch. Half and single precision give single
    precision, and all else double. Where SciPy is installed a plan is a `LinearOperator`:
    `plan @ u` is the forward transform and `plan.H` its adjoint, which without volumes is the inverse.
    """

    handle: Handle
    shape: tuple[int, int]

    def __init__(self, graph: Any, basis: Basis = "packet", *, classic: bool = False, seed: int = 0) -> None:
        flags = 0 if basis == "packet" else constant("basis", basis, "", get_args(Basis))
        flags |= CONSTANTS["CLASSIC"] if classic else 0
        self._own(Handle("free", "build", as_graph(graph).handle, flags, seed))

    def _own(self, handle: Handle) -> Plan:
        n = query("plan_size", handle)
        if LinearOperator is not object:
            super().__init__(np.dtype(np.float64), (n, n))  # type: ignore[call-arg]
        self.handle, self.shape, self.dtype = handle, (n, n), np.dtype(np.float64)
        return self

    @classmethod
    def _make(cls, name: str, *arguments: Any) -> Plan:
        return cls.__new__(cls)._own(Handle("free", name, *arguments))

    @classmethod
    def load(cls, saved: Bytes) -> Plan:
        """The plan that `save` wrote."""
        data = octets(saved)
        return cls._make("plan_load", data, len(data))

    def save(self) -> bytes:
        """The plan in a form that every later release, and every binding, can load."""
        return written_bytes("plan_save", self.handle)

    def __reduce__(self) -> tuple[Callable[[bytes], Plan], tuple[bytes]]:
        return type(self).load, (self.save(),)

    def __repr__(self) -> str:
        return f"<gfb.Plan of {self.n} vertices in the {self.basis} basis>"

    @property
    def n(self) -> int:
        """The number of vertices, and of coefficients."""
        return self.shape[0]

    @property
    def basis(self) -> str:
        """One of "packet", "wavelet", "smooth" and "adapted"."""
        flags = query("plan_flags", self.handle)
        named = (name for name in ("adapted", "smooth", "wavelet") if flags & CONSTANTS.get(name.upper(), 0))
        return next(named, "packet")

    @property
    def classic(self) -> bool:
        """Whether the plan follows the paper's method as written."""
        return bool(query("plan_flags", self.handle) & CONSTANTS["CLASSIC"])

    @property
    def levels(self) -> int:
        """The number of matchings that shrink every component to one vertex."""
        return query("plan_levels", self.handle)

    @property
    def nbytes(self) -> int:
        """The memory that the plan holds."""
        return query("plan_bytes", self.handle)

    @cached_property
    def volumes(self) -> Doubles:
        """The volume of each vertex: 1 if the graph had none."""
        volumes = self._filled("plan_volumes", np.float64)
        volumes.flags.writeable = False
        return volumes

    def scales(self) -> Doubles:
        """The volume that each coefficient resolves. In d dimensions its length is `scale ** (1 / d)`."""
        return self._filled("scales", np.float64)

    def level_size(self, level: int) -> int:
        """The number of vertices after `level` matchings."""
        return query("plan_level_size", self.handle, level)

    def aggregates(self, level: int) -> Indices:
        """The aggregate of every vertex. Level 0 is the first matching."""
        return self._filled("aggregates", np.int64, level)

    def basis_vector(self, index: int, dtype: DTypeLike = np.float64) -> Reals:
        """The signal whose only coefficient is a 1 at `index`."""
        sample = reals(np.empty(0, dtype), "dtype")
        return self._filled(twin("basis_vector", sample), sample.dtype, index)

    def level_operator(self, level: int, dtype: DTypeLike = np.float64) -> tuple[Reals, Indices, Indices]:
        """One level's orthogonal matrix, as the three arrays that `scipy.sparse.csr_array` takes."""
        sample, n = reals(np.empty(0, dtype), "dtype"), self.level_size(level)
        name = twin("level_operator", sample)
        count = query(name, self.handle, level, None, n, None, None, 0)
        offsets, columns = np.empty(n + 1, np.int64), np.empty(count, np.int64)
        values = np.empty(count, sample.dtype)
        query(name, self.handle, level, offsets, n, columns, values, count)
        return values, columns, offsets

    def forward(self, signals: ArrayLike, axis: int = -1, *, out: NDArray[Any] | None = None) -> NDArray[Any]:
        """The coefficients, coarse to fine. `out` may be `signals`."""
        return self._transform("forward", signals, axis, out)

    def inverse(self, coeffs: ArrayLike, axis: int = -1, *, out: NDArray[Any] | None = None) -> NDArray[Any]:
        """The signals that have these coefficients. `out` may be `coeffs`."""
        return self._transform("inverse", coeffs, axis, out)

    def adapt(self, signals: ArrayLike, axis: int = -1) -> Plan:
        """The basis on this hierarchy in which the signals' coefficients have the least 1-norm."""
        rows = self._rows(reals(signals, "signals"), axis)
        return self._make(twin("adapt", rows), self.handle, rows, self.n, len(rows))

    def choice(self) -> bytes:
        """Which channels the plan splits, in at most n bits."""
        return written_bytes("choice", self.handle)

    def with_choice(self, choice: Bytes) -> Plan:
        """The basis that a `choice` from the same hierarchy stands for."""
        data = octets(choice)
        return self._make("with_choice", self.handle, data, len(data))

    def filter(self, signals: ArrayLike, k: int, axis: int = -1) -> Reals:
        """Each signal's `k` largest terms."""
        return self._each("filter", reals(signals, "signals"), axis, k)

    def terms(self, signal: ArrayLike, k: int) -> tuple[Indices, Reals]:
        """The indices, ascending, and the values of the coefficients that `filter` keeps."""
        values, room = self._one(signal), min(max(k, 0), self.n)
        kept, coeffs = np.empty(room, np.int64), np.empty(room, values.dtype)
        call(twin("terms", values), self.handle, values, self.n, kept, coeffs, k)
        return kept, coeffs

    def from_terms(self, kept: ArrayLike, values: ArrayLike) -> Reals:
        """The signal whose only coefficients are `values`, at the indices `kept`."""
        places = vector(dense(indices(kept, "kept"), np.int64), "kept")
        coeffs = vector(reals(values, "values"), "values", len(places))
        return self._filled(twin("from_terms", coeffs), coeffs.dtype, places, coeffs, len(places))

    def terms_needed(self, signal: ArrayLike, error: float) -> int:
        """The fewest terms that leave at most this relative error in the 2-norm."""
        values = self._one(signal)
        return query(twin("terms_needed", values), self.handle, values, self.n, error)

    def error_curve(self, signal: ArrayLike) -> Reals:
        """The relative error of `filter` for every k from 0 to n."""
        values = self._one(signal)
        errors = np.empty(self.n + 1, values.dtype)
        call(twin("error_curve", values), self.handle, values, self.n, errors, len(errors))
        return errors

    def filter_levels(self, signals: ArrayLike, gains: ArrayLike, axis: int = -1) -> NDArray[Any]:
        """Multiplies each level by its gain: `levels + 1` of them, from the finest to the means."""
        table = doubles(gains, "gains")
        return self._each("filter_levels", numbers(signals, "signals"), axis, table, len(table))

    def filter_scales(
        self, signals: ArrayLike, scales: ArrayLike, gains: ArrayLike, axis: int = -1
    ) -> NDArray[Any]:
        """Multiplies each coefficient by a gain that is interpolated in the logarithm of its scale.

        A scale given twice is a step: `scales=[s, s], gains=[0, 1]` keeps all from s up.
        """
        knots = doubles(scales, "scales")
        table = knots, doubles(gains, "gains", len(knots)), len(knots)
        return self._each("filter_scales", numbers(signals, "signals"), axis, *table)

    def level_energies(self, signal: ArrayLike) -> Doubles:
        """The sum of squares at each level, in the order of `filter_levels`."""
        values, energies = self._one(signal), np.empty(self.levels + 1)
        call(twin("level_energies", values), self.handle, values, self.n, energies, len(energies))
        return energies

    def spectrum(self, signals: ArrayLike, bins: int | ArrayLike = 16, axis: int = -1) -> Spectrum:
        """The energy about the mean in bins of scale, summed over the signals.

        `bins` is their ascending edges, or how many to space evenly in the logarithm of the scale.
        """
        values = numbers(signals, "signals")
        parts = [values.real, values.imag] if values.dtype.kind == "c" else [values]
        rows = [self._rows(part, axis) for part in parts]
        batch = rows[0] if len(rows) == 1 else np.concatenate(rows)
        if isinstance(bins, int | np.integer):
            scales = self.scales() if self.n else np.ones(1)
            bins = np.geomspace(scales.min() / 1.001, scales.max() * 1.001, max(int(bins), 0) + 1)
        edges = doubles(bins, "bins")
        count = max(len(edges) - 1, 0)
        energies, terms = np.empty(count), np.empty(count, np.int64)
        call(twin("spectrum", batch), self.handle, batch, self.n, len(batch), edges, energies, terms, count)
        return Spectrum(edges, energies, terms)

    def estimate_threshold(self, signal: ArrayLike) -> float:
        """The universal threshold for `denoise`, from the finest wavelet coefficients."""
        values = self._one(signal)
        return float(outputs(twin("estimate_threshold", values), self.handle, values, self.n)[0])

    def denoise(
        self, signals: ArrayLike, threshold: float, mode: Threshold = "hard", axis: int = -1
    ) -> Reals:
        """Zeroes the coefficients up to `threshold`, and treats the others as `mode` says."""
        rule = constant("mode", mode, "THRESHOLD_", get_args(Threshold))
        return self._each("denoise", reals(signals, "signals"), axis, rule, threshold)

    def denoise_auto(self, signals: ArrayLike, axis: int = -1) -> Reals:
        """Removes white noise. It estimates the noise and chooses its own thresholds."""
        return self._each("denoise_auto", reals(signals, "signals"), axis)

    def _matvec(self, signals: ArrayLike) -> NDArray[Any]:
        return self.forward(signals, 0)

    def _rmatvec(self, coeffs: ArrayLike) -> NDArray[Any]:
        signals = self.inverse(coeffs, 0)
        signals *= self.volumes.reshape(-1, *[1] * (signals.ndim - 1))
        return signals

    _matmat, _rmatmat = _matvec, _rmatvec
    if TYPE_CHECKING or LinearOperator is object:
        __matmul__ = _matvec

    def _filled(self, name: str, dtype: DTypeLike, *arguments: Any) -> NDArray[Any]:
        result = np.empty(self.n, dtype)
        call(name, self.handle, *arguments, result, self.n)
        return result

    def _one(self, signal: ArrayLike) -> Reals:
        return vector(reals(signal, "signal"), "signal", self.n)

    def _last(self, values: NDArray[Any], axis: int) -> NDArray[Any]:
        if not -values.ndim <= axis < values.ndim or values.shape[axis] != self.n:
            raise ArgumentError(
                f"axis {axis} of the shape {values.shape} is not the plan's {self.n} vertices"
            )
        return values.swapaxes(axis, -1)

    def _rows(self, values: NDArray[Any], axis: int) -> NDArray[Any]:
        swapped = dense(self._last(values, axis), values.dtype)
        return swapped.reshape(-1, self.n) if self.n else np.empty((1, 0), values.dtype)

    def _each(self, name: str, values: NDArray[Any], axis: int, *arguments: Any) -> NDArray[Any]:
        """Runs a call that maps n values to n values on each signal."""
        if values.dtype.kind == "c":
            return _by_parts(lambda part: self._each(name, part, axis, *arguments), values)
        rows = self._rows(values, axis)
        results = np.empty_like(rows)
        for row, result in zip(rows, results, strict=True):
            call(twin(name, rows), self.handle, row, result, self.n, *arguments)
        return results.reshape(self._last(values, axis).shape).swapaxes(axis, -1)

    def _transform(self, name: str, given: ArrayLike, axis: int, out: NDArray[Any] | None) -> NDArray[Any]:
        values = numbers(given, "signals" if name == "forward" else "coeffs")
        swapped = self._last(values, axis)
        if out is not None:
            check_out(out, values.shape, values.dtype)
        if values.dtype.kind == "c":
            result = _by_parts(partial(self._transform, name, axis=axis, out=None), values)
        else:
            # Interleaved signals are transformed where they lie.
            interleaved = swapped.flags.f_contiguous and swapped.flags.aligned and swapped.ndim == 2
            source = swapped if interleaved else dense(swapped, values.dtype)
            if out is not None and _can_receive(out.swapaxes(axis, -1), source):
                self._batch(name, source, out, interleaved)
                return out
            target = np.empty(source.shape, source.dtype, "F" if interleaved else "C")
            self._batch(name, source, target, interleaved)
            result = target.swapaxes(axis, -1)
        if out is None:
            return result
        out[...] = result
        return out

    def _batch(self, name: str, source: Reals, target: Reals, interleaved: bool) -> None:
        if source.ndim == 1:
            call(twin(name, source), self.handle, source, target, self.n)
        elif source.size:
            count = source.size // self.n
            layout = (count, 1) if interleaved else (1, self.n)
            call(twin(f"{name}_batch", source), self.handle, source, target, self.n, count, *layout)


def _can_receive(target: NDArray[Any], source: Reals) -> bool:
    alike = target.dtype == source.dtype and target.strides == source.strides and target.flags.aligned
    return alike and (target.ctypes.data == source.ctypes.data or not np.may_share_memory(target, source))


def _by_parts(linear: Callable[[Reals], Reals], values: NDArray[Any]) -> NDArray[Any]:
    result = np.empty_like(values)
    result.real, result.imag = linear(values.real), linear(values.imag)
    return result
