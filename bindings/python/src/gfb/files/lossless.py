"""Exact storage of a block of an array. The encodings are part of the format: see docs/packed-file.md."""

from __future__ import annotations

import bz2
import lzma
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Shape, octets

Words = NDArray[Any]

STORED, DEFLATE, LZMA, BZIP2 = range(4)
LZMA_WINDOW = 1 << 24
MOST_DIGITS = 22
# Encodings are compared on so many values.
SAMPLE = 24_000


@dataclass(frozen=True)
class Encoding:
    """Reversible steps, in the order of their use from the last here to the first."""

    compressor: int = STORED
    shuffle: bool = False
    columns: bool = False
    differences: bool = False
    lag: int = 0
    repeats: bool = False
    decimal: bool = False
    digits: int = 0

    @property
    def code(self) -> int:
        flags = self.shuffle, self.columns, self.differences, self.repeats, self.decimal
        packed = sum(flag << bit for bit, flag in enumerate(flags, 2))
        return self.compressor | packed | self.digits << 8 | self.lag << 16

    @staticmethod
    def of(code: int) -> Encoding:
        shuffle, columns, differences, repeats, decimal = (bool(code >> bit & 1) for bit in range(2, 7))
        return Encoding(
            code & 3, shuffle, columns, differences, code >> 16, repeats, decimal, code >> 8 & 255
        )


def encode(values: NDArray[Any], thorough: bool) -> tuple[int, bytes]:
    """The code of the best encoding found, and the block in it. Thorough is ten times as slow."""
    flat = values.reshape(-1)
    if flat.nbytes < 16:
        return STORED, flat.tobytes()
    candidates = list(_candidates(values, thorough))
    length = SAMPLE + 2 * min(max(each.lag for each in candidates), 4 * SAMPLE)
    middle = max(0, len(flat) - length) // 2
    trials = {each: _arrange(flat[middle : middle + length], each) for each in candidates}
    ranked = sorted(trials, key=lambda each: len(zlib.compress(trials[each], 2)))
    finalists = [replace(ranked[0], compressor=DEFLATE)]
    if thorough:
        finalists += [replace(each, compressor=kind) for each in ranked[:3] for kind in (LZMA, BZIP2)]
        finalists.sort(key=lambda each: len(_compress(trials[replace(each, compressor=STORED)], each, True)))
    stored = _compress(_arrange(flat, finalists[0]), finalists[0], thorough)
    return (finalists[0].code, stored) if len(stored) < flat.nbytes else (STORED, flat.tobytes())


def decode(code: int, stored: bytes, dtype: np.dtype[Any], shape: Shape) -> NDArray[Any]:
    encoding, word = Encoding.of(code), _word(dtype)
    count = math.prod(shape) * dtype.itemsize // word.itemsize
    data = np.frombuffer(_expand(stored, encoding, count * (word.itemsize + 4)), np.uint8)
    if encoding.repeats:
        distances = _from_bytes(data[: 4 * count], np.dtype("<u4"), encoding)
        data = data[4 * count :]
    words = _from_bytes(data, word, encoding)
    if encoding.columns:
        words = _rows(words, encoding.lag)
    if encoding.differences:
        words = _sums(words, encoding.lag)
    if encoding.repeats:
        words = _repeat(words, distances)
    if encoding.decimal:
        return _from_decimal(words.view(f"<i{word.itemsize}"), encoding.digits, dtype).reshape(shape)
    return words.view(dtype).reshape(shape)


def _word(dtype: np.dtype[Any]) -> np.dtype[Any]:
    return np.dtype(f"<u{dtype.itemsize if dtype.itemsize in (2, 4, 8) else 1}")


def _candidates(values: NDArray[Any], thorough: bool) -> Iterator[Encoding]:
    yield Encoding()
    if values.dtype.kind not in "iuf":
        return
    lengths = [length for length in values.shape if length > 1]
    lags = {1, math.prod(lengths[1:])}
    if len(lengths) == 1 and values.dtype.kind != "f" and thorough:
        lags.add(_period(values.reshape(-1)[:SAMPLE]))
    if thorough and values.size > SAMPLE:
        lags.add(_recurrence(values.reshape(-1)))
    starts = [Encoding(shuffle=True)]
    if thorough and (digits := _decimal_digits(values.reshape(-1))) is not None:
        starts.append(Encoding(shuffle=True, decimal=True, digits=digits))
    for start in starts:
        yield start
        for lag in sorted(lags):
            yield replace(start, differences=True, lag=lag)
            if 1 < lag <= SAMPLE // 16:
                yield replace(start, columns=True, lag=lag)
                yield replace(start, columns=True, differences=True, lag=lag)
        # Finding repeats takes a sort, which pays for meshes and is too slow for bulk.
        if thorough and values.itemsize >= 4:
            yield replace(start, repeats=True)
            yield replace(start, repeats=True, differences=True, lag=1)


def _period(values: NDArray[Any]) -> int:
    """The likely number of nodes in a cell, where cells lie end to end."""
    numbers = values.astype(np.float64)

    def cost(lag: int) -> float:
        return float(np.log2(1 + np.abs(numbers[lag:] - numbers[:-lag])).mean())

    return min(range(2, min(28, len(numbers))), key=cost, default=1)


def _recurrence(flat: NDArray[Any]) -> int:
    """Where the first values come most nearly again: the length of a step, where steps lie end to end."""
    numbers, probes = flat[: 8 * SAMPLE].astype(np.float64), range(0, 256, 11)
    count = len(numbers) // 2
    with np.errstate(all="ignore"):
        distances = np.sum([np.abs(numbers[256 + k : 256 + k + count] - numbers[k]) for k in probes], axis=0)
    return 256 + int(np.argmin(distances))


def _arrange(flat: NDArray[Any], encoding: Encoding) -> bytes:
    """All steps but the compressor."""
    if encoding.decimal:
        flat = _to_decimal(flat, encoding.digits)
    words, distances = octets(flat).view(_word(flat.dtype)), b""
    if encoding.repeats:
        back = _distances(words)
        words, distances = words[back == 0], _to_bytes(back, encoding)
    if encoding.differences:
        words = _differences(words, encoding.lag)
    if encoding.columns:
        words = np.concatenate([words[column :: encoding.lag] for column in range(encoding.lag)])
    return distances + _to_bytes(words, encoding)


def _decimal_digits(flat: NDArray[Any]) -> int | None:
    """The fewest decimal places that give every value, as they do for a mesh that was once text."""
    if flat.dtype.str not in ("<f4", "<f8"):
        return None

    def suffice(values: NDArray[Any], digits: int) -> bool:
        return _from_decimal(_to_decimal(values, digits), digits, flat.dtype).tobytes() == values.tobytes()

    probe = flat[:: max(1, len(flat) // 200)]
    return next((d for d in range(MOST_DIGITS + 1) if suffice(probe, d) and suffice(flat, d)), None)


def _to_decimal(flat: NDArray[Any], digits: int) -> Words:
    with np.errstate(all="ignore"):
        return np.asarray(np.rint(flat.astype(np.float64) * float(10**digits)).astype(f"<i{flat.itemsize}"))


def _from_decimal(integers: Words, digits: int, dtype: np.dtype[Any]) -> NDArray[Any]:
    return (integers.astype(np.float64) / float(10**digits)).astype(dtype)


def _distances(words: Words) -> Words:
    """How far back each word last stood, or 0 if it is new."""
    order = np.argsort(words, kind="stable")
    again = words[order[1:]] == words[order[:-1]]
    distances = np.zeros(len(words), "<u4")
    distances[order[1:][again]] = np.diff(order)[again]
    return distances


def _repeat(new: Words, distances: Words) -> Words:
    source = np.arange(len(distances)) - distances
    if len(source) and source.min() < 0:
        raise ValueError("a repeat points before its block")
    while not np.array_equal(further := source[source], source):
        source = further
    return np.asarray(new[np.cumsum(distances == 0)[source] - 1])


def _differences(words: Words, lag: int) -> Words:
    """Each word less the one `lag` before, wrapping round, with the sign moved to the lowest bit."""
    change = words.copy()
    change[lag:] -= words[:-lag]
    return np.asarray((change << 1) ^ -(change >> (8 * words.itemsize - 1)))


def _sums(words: Words, lag: int) -> Words:
    lag = min(lag, max(1, len(words)))
    change = np.zeros(-(-len(words) // lag) * lag, words.dtype)
    change[: len(words)] = (words >> 1) ^ -(words & 1)
    return change.reshape(-1, lag).cumsum(axis=0, dtype=words.dtype).reshape(-1)[: len(words)]


def _rows(columns: Words, lag: int) -> Words:
    words, start = np.empty_like(columns), 0
    for column in range(min(lag, len(words))):
        stop = start + len(words[column::lag])
        words[column::lag], start = columns[start:stop], stop
    return words


def _to_bytes(words: Words, encoding: Encoding) -> bytes:
    return (octets(words).reshape(-1, words.itemsize).T if encoding.shuffle else words).tobytes()


def _from_bytes(data: Words, word: np.dtype[Any], encoding: Encoding) -> Words:
    return octets(data.reshape(word.itemsize, -1).T if encoding.shuffle else data).view(word)


def _compress(data: bytes, encoding: Encoding, thorough: bool) -> bytes:
    if encoding.compressor == LZMA:
        window = min(LZMA_WINDOW, max(4096, len(data)))
        preset = 6 if len(data) < 1 << 20 else 2
        options = {"id": lzma.FILTER_LZMA2, "preset": preset, "dict_size": window, "lc": 2, "pb": 0}
        return lzma.compress(data, lzma.FORMAT_RAW, filters=[options])
    return bz2.compress(data) if encoding.compressor == BZIP2 else zlib.compress(data, 9 if thorough else 2)


def _expand(stored: bytes, encoding: Encoding, most: int) -> bytes:
    if encoding.compressor == LZMA:
        filters = [{"id": lzma.FILTER_LZMA2, "dict_size": LZMA_WINDOW}]
        return lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=filters).decompress(stored, most)
    if encoding.compressor == BZIP2:
        return bz2.BZ2Decompressor().decompress(stored, most)
    return zlib.decompressobj().decompress(stored, most) if encoding.compressor == DEFLATE else stored
