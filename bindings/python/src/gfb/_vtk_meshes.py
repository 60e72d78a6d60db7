"""Points, cells and volumes of VTK's data sets, and so of pyvista's. VTK is imported on first use."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import Doubles, Indices


def unstructured(mesh: Any) -> Any:
    """Any data set as an unstructured grid with the same points and cells, and no fields."""
    from vtkmodules.vtkFiltersCore import vtkAppendFilter

    bare = mesh.NewInstance()
    bare.CopyStructure(mesh)
    if bare.IsA("vtkUnstructuredGrid"):
        return bare
    append = vtkAppendFilter()
    append.AddInputData(bare)
    append.Update()
    return append.GetOutput()


def arrays(grid: Any) -> tuple[Doubles, Indices, Indices]:
    """The points, and the cells as offsets into a list of nodes."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    points = vtk_to_numpy(grid.GetPoints().GetData()) if grid.GetNumberOfPoints() else np.empty((0, 3))
    if not grid.GetNumberOfCells():
        return points, np.zeros(1, np.int64), np.zeros(0, np.int64)
    cells = grid.GetCells()
    return points, vtk_to_numpy(cells.GetOffsetsArray()), vtk_to_numpy(cells.GetConnectivityArray())


def dimension(grid: Any) -> int:
    """The highest dimension of a cell."""
    return int(grid.GetMaxSpatialDimension()) if grid.GetNumberOfCells() else 0


def build(points: Doubles, counts: Indices, nodes: Indices, shapes: Indices) -> Any:
    """An unstructured grid of these cells, whose nodes lie end to end."""
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkUnstructuredGrid

    places, cells, grid = vtkPoints(), vtkCellArray(), vtkUnstructuredGrid()
    places.SetData(numpy_to_vtk(np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), deep=True))
    cells.SetData(
        *(numpy_to_vtk(each.astype(np.int64), deep=True) for each in (np.append(0, np.cumsum(counts)), nodes))
    )
    grid.SetPoints(places)
    grid.SetCells(numpy_to_vtk(shapes.astype(np.uint8), deep=True), cells)
    return grid


def volumes(grid: Any, on: str) -> Doubles:
    """The size of each cell, or each node's share of its cells'."""
    points, offsets, nodes = arrays(grid)
    sizes = cell_sizes(grid)
    return positive(sizes) if on == "cells" else shares(sizes, np.diff(offsets), nodes, len(points))


def cell_sizes(grid: Any) -> Doubles:
    """The length, area or volume of the cells of the highest dimension, and 0 for the others."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    if not (top := dimension(grid)):
        return np.zeros(grid.GetNumberOfCells())
    measure = vtkCellSizeFilter()
    measure.SetInputData(grid)
    measure.Update()
    sizes = measure.GetOutput().GetCellData().GetArray(("Length", "Area", "Volume")[top - 1])
    return np.asarray(np.abs(vtk_to_numpy(sizes)))


def shares(sizes: Doubles, counts: Indices, nodes: Indices, node_count: int) -> Doubles:
    """Divides each cell's size equally among its nodes."""
    return positive(np.bincount(nodes, np.repeat(sizes / np.maximum(counts, 1), counts), node_count))


def positive(sizes: Any) -> Doubles:
    """Volumes must be positive, so unused nodes and flat cells get the least that occurs."""
    measured = np.isfinite(sizes) & (sizes > 0)
    return np.where(measured, sizes, sizes[measured].min() if measured.any() else 1.0)
