"""The fields of sources beside magpylib's, and arrays in the place of files."""

import gradbeam
import magpylib
import numpy as np
import pandas
import pytest
from distributed import Client, LocalCluster
from scipy.spatial.transform import Rotation

WIRE = {
    "model": "elastica",
    "beam": {"length": "20 mm"},
    "parameters": {"diameter": "0.6 mm", "E": "3 MPa", "magnetisation": "128 kA/m"},
    "supports": [{"x": 0, "type": "clamp"}],
}
DISC = {"X": "40 mm", "Z": "45 mm", "angle": "60 deg", "diameter": "50 mm", "length": "10 mm", "remanence": "1.4 T"}


def placed(X, Z, angle):
    return {"position": (X, 0, Z), "orientation": Rotation.from_euler("y", np.pi / 2 - angle)}


def cylinder(sizes, place):
    source = magpylib.magnet.Cylinder(polarization=(0, 0, 1.2), dimension=sizes[:2], **place)
    return source, "cylinder_magnets", {"remanence": 1.2, "diameter": sizes[0], "length": sizes[1]}


def block(sizes, place):
    source = magpylib.magnet.Cuboid(polarization=(0, 0, 1.2), dimension=sizes[[0, 2, 1]], **place)
    return source, "block_magnets", {"remanence": 1.2, "width": sizes[0], "length": sizes[1], "depth": sizes[2]}


def coil(sizes, place):
    return magpylib.current.Circle(current=3, diameter=sizes[0], **place), "coils", {"current": 3, "diameter": sizes[0]}


@pytest.mark.parametrize("kind", [cylinder, block, coil])
def test_the_fields_are_magpylibs(kind):
    dice = np.random.default_rng(0)
    for _ in range(40):
        scale, angle = 10 ** dice.uniform(-8, 0), dice.uniform(-4, 4)
        centre, sizes = scale * dice.normal(size=2), scale * 10 ** dice.uniform(-1, 1, 3)
        source, section, keys = kind(sizes, placed(*centre, angle))
        X, Z = (centre + max(sizes[:2]) * dice.normal(size=(200, 2))).T
        case = {"beam": {"length": 1}, section: [{"X": centre[0], "Z": centre[1], "angle": angle, **keys}]}
        found = np.stack(gradbeam.applied_field(case, X, Z), axis=-1)
        points = np.stack([X, 0 * X, Z], axis=-1)
        is_outside = ~source.getJ(points).any(axis=-1)
        assert np.array_equal(np.isfinite(found[:, 0]), is_outside)
        expected = source.getB(points)[is_outside][:, ::2]
        assert np.all(np.linalg.norm(found[is_outside] - expected, axis=-1) < 1e-9 * np.linalg.norm(expected, axis=-1))


@pytest.fixture
def points_and_field():
    X, Z = np.meshgrid(*[np.linspace(-4e-3, 24e-3, 29)] * 2)
    points = np.stack([X, 0 * X, Z], axis=-1)
    disc = magpylib.magnet.Cylinder(polarization=(0, 0, 1.4), dimension=(0.05, 0.01), **placed(0.04, 0.045, np.pi / 3))
    return points, disc.getB(points)


def mapped(file, **keys):
    return {**WIRE, "field_maps": [{"file": file, **keys}]}


@pytest.mark.filterwarnings("error")
def test_arrays_are_maps(points_and_field):
    points, field = points_and_field
    columns = [points[..., 0], points[..., 2], field[..., 0], field[..., 2]]
    named = {
        name: 1e3 * own.ravel() for name, own in zip(["x [mm]", "z [mm]", "Bx [mT]", "Bz [mT]"], columns, strict=True)
    }
    expected = gradbeam.solve({**WIRE, "cylinder_magnets": [DISC]}).w_end
    for file in [(points, field), tuple(columns), np.stack(columns, axis=-1), named, pandas.DataFrame(named)]:
        assert gradbeam.solve(mapped(file)).w_end == pytest.approx(expected, rel=1e-7)


def test_an_array_that_is_not_in_si_is_doubted(points_and_field):
    points, field = points_and_field
    with pytest.warns(gradbeam.CaseWarning, match="28.0 m wide"):
        gradbeam.solve(mapped((1e3 * points, field)))
    with pytest.raises(gradbeam.ConvergenceError, match="outside") as caught:
        gradbeam.solve(mapped((points, 1e3 * field)))
    assert "which no magnet has" in caught.value.__notes__[0]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (np.zeros((9, 5)), "needs 4 or 6 numbers"),
        ((np.zeros((9, 2)), np.zeros((8, 2))), "one shape"),
        ([["a"]], "alone"),
    ],
)
def test_a_bad_array_is_refused(file, cause):
    with pytest.raises(gradbeam.InputError, match=cause):
        gradbeam.solve(mapped(file))


def test_arrays_are_tables(magnet):
    x = np.linspace(0, 1, 5)
    expected = gradbeam.solve(magnet, EI="2 - x^2").w_end
    for table in [(x, 2 - x**2), np.stack([x, 2 - x**2], axis=-1), {"file": (x, 2 - x**2), "kind": "cubic"}]:
        found = gradbeam.solve({**magnet, "tables": {"bending": table}}, EI="bending(x)")
        assert found.w_end == pytest.approx(expected, rel=1e-12)


def test_a_map_travels_to_the_workers(points_and_field, tmp_path):
    case, scales = mapped(points_and_field, scale="strength"), np.linspace(0, 1, 40)
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        gradbeam.sweep(case, strength=scales, client=client, output=tmp_path / "rows")
    rows = pandas.read_parquet(tmp_path / "rows")
    assert np.array_equal(rows.w_end, gradbeam.sweep(case, strength=scales)["w_end"])
