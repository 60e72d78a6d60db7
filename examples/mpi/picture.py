"""picture.py RUN.vtkhdf OUT.png: renders a step of the unpacked run with VTK, as ParaView would."""

import sys

import pyvista
from vtkmodules.vtkIOHDF import vtkHDFReader

reader = vtkHDFReader(file_name=sys.argv[1], step=27)
reader.Update()
mesh = pyvista.wrap(reader.GetOutputDataObject(0))

plotter = pyvista.Plotter(off_screen=True, window_size=[760, 620])
legend = {
    "title": "temperature, K\n",
    "vertical": True,
    "position_x": 0.85,
    "position_y": 0.25,
    "fmt": "%.0f",
}
plotter.add_mesh(mesh, scalars="temperature", cmap="inferno", lighting=False, scalar_bar_args=legend)
plotter.add_mesh(mesh.contour(14, "temperature"), color="white", line_width=1, opacity=0.6, lighting=False)
plotter.camera_position = [(0.24, 0, 4.1), (0.24, 0, 0), (0, 1, 0)]
plotter.screenshot(sys.argv[2])
