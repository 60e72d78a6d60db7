"""Meshes and fields of the tests' own making."""

import numpy as np
import scipy.spatial


def square(side=20, seed=1):
    """Jittered points on the unit square, and their triangles."""
    points = np.indices((side, side), float).reshape(2, -1).T
    inner = ((points > 0) & (points < side - 1)).all(axis=1)
    points[inner] += np.random.default_rng(seed).uniform(-0.3, 0.3, (inner.sum(), 2))
    points /= side - 1
    return points, scipy.spatial.Delaunay(points).simplices


def wave(points, time=0.0):
    x, y = points[:, 0], points[:, 1]
    return np.sin(7 * x + 1 + time) * np.cos(5 * y) + 0.5 * np.tanh(12 * (x + 0.4 * y - 0.7))


def layouts(array):
    """The same values in each of the ways that NumPy can hold them."""
    spaced = np.repeat(array, 3, axis=-1)[..., ::3]
    backwards = np.flip(np.flip(array).copy())
    unaligned = np.zeros(array.nbytes + 1, np.uint8)[1:].view(array.dtype).reshape(array.shape)
    unaligned[...] = array
    frozen = array.copy()
    frozen.flags.writeable = False
    swapped = array.astype(array.dtype.newbyteorder())
    return [array, np.asfortranarray(array), spaced, backwards, unaligned, frozen, swapped]
