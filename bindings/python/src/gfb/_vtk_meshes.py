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


def volumes(grid: Any, on: str) -> Doubles:
    """The length, area or volume of each cell, or each node's share of its cells'."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    points, offsets, nodes = arrays(grid)
    counts = np.diff(offsets)
    sizes: Any = np.zeros(len(counts))
    if top := dimension(grid):
        measure = vtkCellSizeFilter()
        measure.SetInputData(grid)
        measure.Update()
        name = ("Length", "Area", "Volume")[top - 1]
        sizes = np.abs(vtk_to_numpy(measure.GetOutput().GetCellData().GetArray(name)))
    if on == "nodes":
        sizes = np.bincount(nodes, np.repeat(sizes / np.maximum(counts, 1), counts), len(points))
    # Volumes must be positive, so unused nodes and flat cells get the least that occurs.
    measured = np.isfinite(sizes) & (sizes > 0)
    return np.where(measured, sizes, sizes[measured].min() if measured.any() else 1.0)
