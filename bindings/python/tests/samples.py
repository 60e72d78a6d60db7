"""Small result files of each family, with the habits that real ones have.

Each maker writes into a folder, and returns the main file and the arrays that are fields.
"""

import h5py
import netCDF4
import numpy as np
import pyvista
from support import square, wave

POINTS, TRIANGLES = square(12)
CENTRES = POINTS[TRIANGLES].mean(axis=1)
EDGES = np.unique(np.sort(TRIANGLES[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
XYZ = np.pad(POINTS, [(0, 0), (0, 1)])
STEPS = 5


def waves(points, layers=None):
    """The first step is faint, so that its own range is not the run's."""
    steps = np.array([(0.01 + step) * wave(points, 0.1 * step) for step in range(STEPS)])
    return steps if layers is None else steps[:, None] + np.arange(layers)[:, None]


def define(group, **sizes):
    for name, size in sizes.items():
        group.createDimension(name, size)


def put(group, name, dimensions, values, dtype=None, attributes=(), **storage):
    variable = group.createVariable(name, dtype or np.asarray(values).dtype, dimensions.split(), **storage)
    variable.set_auto_maskandscale(False)
    variable[...] = values
    variable.setncatts(dict(attributes))
    return variable


def characters(names, width):
    return np.array(names, f"S{width}").view("S1").reshape(-1, width)


def ugrid(folder, form="NETCDF4"):
    with netCDF4.Dataset(folder / "run.nc", "w", format=form) as file:
        define(
            file, time=None, node=len(POINTS), face=len(TRIANGLES), edge=len(EDGES), most=4, two=2, layer=3
        )
        file.setncatts(
            {"title": "Waves at 20 °C", "old": b"caf\xe9", "empty": "", "levels": np.int16([1, 2])}
        )
        topology = {"cf_role": "mesh_topology", "node_coordinates": "nx ny", "face_coordinates": "fx absent"}
        topology |= {"face_node_connectivity": "faces", "edge_node_connectivity": "edges"}
        put(file, "mesh", "", 0, "i4", topology)
        put(file, "nx", "node", POINTS[:, 0])
        put(file, "ny", "node", POINTS[:, 1])
        put(file, "fx", "face", CENTRES[:, 0])
        padded = np.pad(TRIANGLES + 1, [(0, 0), (0, 1)], constant_values=-999)
        put(file, "faces", "face most", padded, "i4", fill_value=-999)
        put(file, "edges", "two edge", EDGES.T, "i4", {"start_index": np.int32(0)})
        put(file, "time", "time", np.arange(STEPS) / 7, attributes={"units": "days since 2000-01-01"})
        put(file, "bed", "node", wave(POINTS))
        put(file, "level", "time node", np.where(waves(POINTS) < -1, -999, waves(POINTS)), fill_value=-999)
        put(file, "salt", "time face layer", waves(CENTRES, 3).swapaxes(1, 2), "f4", {"units": "psu"})
        flux = put(file, "flux", "time edge", waves(POINTS[EDGES].mean(axis=1)), "f4")
        flux[1, :9], flux[2, :3] = netCDF4.default_fillvals["f4"], [np.nan, np.inf, -np.inf]
        put(file, "scaled", "time node", waves(POINTS), attributes={"scale_factor": 100.0})
        put(file, "classes", "time face", waves(CENTRES).astype("i1"))
        put(file, "gauge", "time two", waves(POINTS[:2]))
        if form == "NETCDF4":
            file.setncattr_string("source", "one string")
            file.setncattr_string("authors", ["a", "é"])
            put(file, "labels", "time", np.array(list("abcdé"), object), str)
            state = file.createEnumType("u1", "state", {"dry": 0, "wet": 1})
            put(file, "wet", "two", np.uint8([0, 1]), state)
            inner = file.createGroup("inner")
            put(inner, "late", "node time", waves(POINTS).T, ">f8", endian="big", compression="zlib")
            return folder / "run.nc", {"level", "salt", "flux", "inner/late"}
    return folder / "run.nc", {"level", "salt", "flux"}


def ugrid_classic(folder):
    return ugrid(folder, "NETCDF3_CLASSIC")


def ugrid_classic_model(folder):
    return ugrid(folder, "NETCDF4_CLASSIC")


def fvcom(folder):
    with netCDF4.Dataset(folder / "run.nc", "w", format="NETCDF3_64BIT_DATA") as file:
        define(file, time=None, node=len(POINTS), nele=len(TRIANGLES), three=3, siglay=4)
        for name, values in {
            "x": 0,
            "y": 0,
            "lon": POINTS[:, 0],
            "lat": 40 + POINTS[:, 1],
            "h": wave(POINTS),
        }.items():
            put(file, name, "node", values, "f4")
        put(file, "nv", "three nele", TRIANGLES.T + 1, "i4")
        put(file, "siglay", "siglay node", waves(POINTS, 4)[0], "f4")
        put(file, "zeta", "time node", waves(POINTS), "f4")
        put(file, "u", "time siglay nele", waves(CENTRES, 4), "f4")
    return folder / "run.nc", {"zeta", "u"}


def mpas(folder):
    with netCDF4.Dataset(folder / "mesh.nc", "w", format="NETCDF3_64BIT_OFFSET") as file:
        define(file, nCells=len(POINTS), nVertices=len(TRIANGLES), vertexDegree=3)
        put(file, "lonCell", "nCells", POINTS[:, 0])
        put(file, "latCell", "nCells", POINTS[:, 1])
        put(file, "cellsOnVertex", "nVertices vertexDegree", TRIANGLES + 1, "i4")
    with netCDF4.Dataset(folder / "run.nc", "w", format="NETCDF3_64BIT_OFFSET") as file:
        define(file, Time=None, nCells=len(POINTS), nVertLevels=8, StrLen=8)
        put(file, "xtime", "Time StrLen", characters(range(STEPS), 8))
        put(file, "temperature", "Time nCells nVertLevels", waves(POINTS, 8).swapaxes(1, 2))
    return folder / "run.nc", {"temperature"}


def exodus(folder, old=False):
    with netCDF4.Dataset(folder / "run.e", "w", format="NETCDF3_64BIT_OFFSET") as file:
        blocks = {"1": slice(0, 100), "2": slice(100, None)}
        define(file, time_step=None, num_dim=2, num_nodes=len(POINTS), num_elem=len(TRIANGLES), num_el_blk=2)
        define(file, len_name=33, len_string=33, num_nod_var=2, num_elem_var=2)
        file.setncatts({"api_version": np.float32(5.1), "version": np.float32(5.1), "title": "waves"})
        file.setncatts({"floating_point_word_size": np.int32(8), "file_size": np.int32(not old)})
        put(file, "time_whole", "time_step", np.arange(STEPS) / 7)
        put(file, "eb_status", "num_el_blk", [1, 1], "i4")
        put(file, "eb_prop1", "num_el_blk", [1, 2], "i4", {"name": "ID"})
        put(file, "name_nod_var", "num_nod_var len_name", characters(["heat", "pressure"], 33))
        put(file, "name_elem_var", "num_elem_var len_name", characters(["strain", "damage"], 33))
        put(file, "elem_var_tab", "num_el_blk num_elem_var", [[1, 1], [1, 0]], "i4")
        nodal = [waves(POINTS), 1e6 * waves(POINTS[:, ::-1])]
        if old:
            put(file, "coord", "num_dim num_nodes", POINTS.T)
            put(file, "vals_nod_var", "time_step num_nod_var num_nodes", np.stack(nodal, 1))
        for axis in () if old else (0, 1):
            put(file, f"coord{'xy'[axis]}", "num_nodes", POINTS[:, axis])
            put(file, f"vals_nod_var{axis + 1}", "time_step num_nodes", nodal[axis])
        for number, rows in blocks.items():
            along = f"num_el_in_blk{number}"
            define(file, **{along: len(TRIANGLES[rows]), f"num_nod_per_el{number}": 3})
            table = TRIANGLES[rows] + 1
            put(
                file,
                f"connect{number}",
                f"{along} num_nod_per_el{number}",
                table,
                "i4",
                {"elem_type": "TRI3"},
            )
            put(file, f"vals_elem_var1eb{number}", f"time_step {along}", waves(CENTRES[rows]))
        put(file, "vals_elem_var2eb1", "time_step num_el_in_blk1", -waves(CENTRES[:100]))
    nodal = {"vals_nod_var"} if old else {"vals_nod_var1", "vals_nod_var2"}
    return folder / "run.e", nodal | {"vals_elem_var1eb1", "vals_elem_var1eb2", "vals_elem_var2eb1"}


def exodus_old(folder):
    return exodus(folder, old=True)


def with_fields(mesh, step=STEPS - 1):
    centres = mesh.cell_centers().points
    mesh.point_data["heat"] = waves(np.array(mesh.points, float))[step]
    mesh.point_data.set_vectors(waves(mesh.points, 3)[step].T.astype("f4"), "flow at 20°")
    mesh.cell_data["strain"] = waves(centres)[step]
    mesh.cell_data["material"] = (5 * centres[:, 0]).astype("i2")
    mesh.field_data["time"] = [step / 7]
    return mesh


def grid():
    return pyvista.UnstructuredGrid({pyvista.CellType.TRIANGLE: TRIANGLES}, XYZ)


VTK_FIELDS = {"point heat", "point flow at 20°", "cell strain"}
VTK_MESHES = {
    "vtu": grid,
    "vtp": lambda: pyvista.PolyData.from_regular_faces(XYZ, TRIANGLES),
    "vti": lambda: pyvista.ImageData(dimensions=(9, 7, 1), spacing=(1 / 9, 1 / 7, 1), origin=(0.1, 0, 0)),
    "vtr": lambda: pyvista.RectilinearGrid(np.linspace(0, 1, 9) ** 2, np.linspace(0, 1, 7), [0.0, 1.0]),
    "vts": lambda: VTK_MESHES["vtr"]().cast_to_structured_grid(),
}


def vtk(kind, suffix, binary=True):
    def make(folder):
        mesh = with_fields(VTK_MESHES[kind]())
        mesh.field_data["names"] = ["a b", "c"]
        mesh.save(folder / f"run.{suffix}", binary=binary)
        return folder / f"run.{suffix}", VTK_FIELDS

    make.__name__ = f"{kind}_as_{suffix}{'' if binary else '_text'}"
    return make


def pvd(folder, prefix="steps/"):
    (folder / prefix).mkdir(exist_ok=True)
    entries = []
    for step in range(STEPS):
        # The points move, and at the last step the mesh is refined.
        mesh = (
            grid()
            if step < STEPS - 1
            else grid().extract_surface(algorithm=None).subdivide(1).cast_to_unstructured_grid()
        )
        mesh = pyvista.UnstructuredGrid(mesh.cells, mesh.celltypes, mesh.points + 0.01 * step)
        with_fields(mesh, step).save(folder / f"{prefix}{step}.vtu")
        entries.append(f'<DataSet timestep="{step / 4}" part="0" file="{prefix}{step}.vtu"/>')
    (folder / "run.pvd").write_text(
        f'<VTKFile type="Collection"><Collection>{"".join(entries)}</Collection></VTKFile>'
    )
    return folder / "run.pvd", {f"//{name}".rstrip("0123456789_") for name in VTK_FIELDS}


def vtm(folder):
    pyvista.MultiBlock({"a": with_fields(grid()), "b": with_fields(VTK_MESHES["vti"]())}).save(
        folder / "run.vtm"
    )
    return folder / "run.vtm", {f"/{name}" for name in VTK_FIELDS}


def cloud(folder):
    with_fields(pyvista.PolyData(XYZ)).save(folder / "run.vtp")
    return folder / "run.vtp", VTK_FIELDS


def vtkhdf(folder):
    """Two parts, whose points move from step to step."""
    n, cells, steps = len(POINTS), len(TRIANGLES), np.arange(STEPS)
    with h5py.File(folder / "run.vtkhdf", "w") as file:
        root = file.create_group("VTKHDF")
        root.attrs.update(Version=[2, 0], Type=np.bytes_("UnstructuredGrid"))
        root["NumberOfPoints"], root["NumberOfCells"] = [n, n], [cells, cells]
        root["NumberOfConnectivityIds"] = [3 * cells] * 2
        root["Points"] = np.concatenate([XYZ + [2 * part, 0, step] for step in steps for part in (0, 1)])
        root["Connectivity"], root["Types"] = np.tile(TRIANGLES.ravel(), 2), np.full(2 * cells, 5, "u1")
        root["Offsets"] = np.tile(3 * np.arange(cells + 1), 2)
        heat = np.hstack([waves(POINTS), -waves(POINTS)]).ravel()
        root.create_dataset("PointData/heat", data=heat, chunks=(100,), maxshape=(None,), compression="gzip")
        root["CellData/strain"] = np.hstack([waves(CENTRES)] * 2).astype("f4").ravel()
        table = root.create_group("Steps")
        table.attrs["NSteps"] = STEPS
        table["Values"], table["NumberOfParts"], table["PointOffsets"] = (
            steps / 4,
            0 * steps + 2,
            2 * n * steps,
        )
        table["PartOffsets"] = 0 * steps
        table["CellOffsets"], table["ConnectivityIdOffsets"] = 0 * steps[:, None], 0 * steps[:, None]
        table["PointDataOffsets/heat"], table["CellDataOffsets/strain"] = 2 * n * steps, 2 * cells * steps
    return folder / "run.vtkhdf", {"VTKHDF/PointData/heat", "VTKHDF/CellData/strain"}


def add_oddities(file):
    """What an HDF5 file may hold that is none of gfb's business."""
    group = file.create_group("odd", track_order=True)
    group["z"], group["é"], group["nothing"] = 3, ["one", "twö"], h5py.Empty("f4")
    group["table"] = np.array([(1, 2.5, b"ab")], [("i", ">i2"), ("x", "f8"), ("s", "S3")])
    group["flags"], group["half"], group["none"] = [True, False], np.float16([1.5]), np.zeros((0, 3))
    group["soft"], group["hard"] = h5py.SoftLink("/odd/z"), group["z"]
    group["far"] = h5py.ExternalLink("elsewhere.h5", "/a")
    group.create_dataset("big", data=[1.5, 2], dtype=">f8", fillvalue=-1)
    group.attrs.update(text="é", fixed=np.bytes_("abc"), texts=["a", "b"], empty=h5py.Empty("i4"), z=1j)


def xdmf(folder):
    """A dataset for each step of one field, columns of a table for two more, and all steps in one for a fourth."""

    def item(name, shape):
        return f'<DataItem Format="HDF" NumberType="Float" Precision="8" Dimensions="{shape}">data.h5:/{name}</DataItem>'

    def slab(name, whole, start, count):
        rows = f'<DataItem Dimensions="3 2">{start} 1 1 {count}</DataItem>'
        return f'<DataItem ItemType="HyperSlab" Dimensions="{count}">{rows}{item(name, whole)}</DataItem>'

    n, cells, grids = len(POINTS), len(TRIANGLES), []
    with h5py.File(folder / "data.h5", "w") as file:
        file["mixed"] = np.pad(TRIANGLES, [(0, 0), (1, 0)], constant_values=4).ravel()
        file["points"], file["all"] = POINTS, waves(POINTS[:, ::-1])
        add_oddities(file)
        for step in range(STEPS):
            file[f"heat/{step}"] = waves(POINTS)[step]
            file[f"table/{step}"] = np.column_stack(
                [waves(CENTRES)[step], 1e6 * waves(CENTRES)[step], CENTRES[:, 0]]
            )
            mesh = f"""<Topology TopologyType="Mixed" NumberOfElements="{cells}">
                <DataItem Format="HDF" NumberType="Int" Dimensions="{4 * cells}">data.h5:/mixed</DataItem></Topology>
                <Geometry GeometryType="XY">{item("points", f"{n} 2")}</Geometry>"""
            again = '<xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Grid[1]/*[self::Topology or self::Geometry])"/>'
            columns = [slab(f"table/{step}", f"{cells} 3", f"0 {column}", f"{cells} 1") for column in (0, 1)]
            grids.append(f"""<Grid>{again if step else mesh}<Time Value="{step / 4}"/>
                <Attribute Name="heat">{item(f"heat/{step}", n)}</Attribute>
                <Attribute Name="depth" Center="Cell">{columns[0]}</Attribute>
                <Attribute Name="load" Center="Cell">{columns[1]}</Attribute>
                <Attribute Name="salt" Center="Node">{slab("all", f"{STEPS} {n}", f"{step} 0", f"1 {n}")}</Attribute>
                </Grid>""")
    (folder / "run.xdmf").write_text(f"""<?xml version="1.0"?>
        <Xdmf Version="2.0" xmlns:xi="https://www.w3.org/2001/XInclude"><Domain><!-- kept -->
        <Grid GridType="Collection" CollectionType="Temporal">{"".join(grids)}</Grid></Domain></Xdmf>""")
    return folder / "run.xdmf", {"heat/", "table/", "all"}


MAKERS = [
    *(
        ugrid,
        ugrid_classic,
        ugrid_classic_model,
        fvcom,
        mpas,
        exodus,
        exodus_old,
        pvd,
        vtm,
        cloud,
        vtkhdf,
        xdmf,
    ),
    *(vtk(kind, kind) for kind in VTK_MESHES),
    *(vtk(kind, "vtk") for kind in VTK_MESHES),
    vtk("vtu", "vtu", binary=False),
    vtk("vtu", "vtk", binary=False),
]
