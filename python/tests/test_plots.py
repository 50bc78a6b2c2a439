import pickle

import gradbeam
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.collections import LineCollection, QuadMesh

WIRE = {
    "beam": {"length": "20 mm", "elements": 6},
    "parameters": {"diameter": "0.6 mm", "E": "3 MPa", "magnetisation": "100 kA/m", "field": "20 mT", "phi": "90 deg"},
    "supports": [{"x": 0, "type": "clamp"}],
}


@pytest.fixture(autouse=True)
def new_figures():
    plt.close("all")


def ticks(axis):
    axis.figure.canvas.draw()
    return [f"{label.get_text()} {axis.get_offset_text().get_text()}" for label in axis.get_ticklabels()]


@pytest.fixture(scope="module")
def rows():
    grid = {"E": np.array([[2e6], [3e6]]), "field": np.linspace(0.01, 0.04, 8)}
    return gradbeam.sweep(WIRE, phi=np.radians(np.arange(0, 361, 15)), follow="phi", **grid)


def test_two_long_axes_give_a_map_and_the_third_gives_panels(rows):
    first = rows.plot()
    assert [axes.get_title() for axes in first.figure.axes[:2]] == ["E = 2 MPa", "E = 3 MPa"]
    (mesh,) = (part for part in first.collections if isinstance(part, QuadMesh))
    assert np.array_equal(mesh.get_array().reshape(8, 25), rows.w_end[0])
    (snaps,) = (part for part in first.collections if part.get_label() == "snapped")
    assert len(snaps.get_offsets()) == rows.snapped[0].sum() == 8
    assert "20 mT" in ticks(first.yaxis) and "100 deg" in ticks(first.xaxis)
    assert any(label.get_text().endswith(" mm") for label in first.texts)


def test_slices_and_lines_are_chosen(rows):
    axes = rows.plot("theta_end", kind="lines", at={"E": 2.9e6})
    assert axes.get_title() == "E = 3 MPa" and len(axes.lines) == 7
    assert np.array_equal(axes.lines[0].get_ydata(), rows.theta_end[1, 0])
    with pytest.raises(gradbeam.InputError, match="in SI and radians"):
        rows.plot(at={"field": 20})


def test_a_shape_has_its_marks_and_its_factor_and_still_pickles():
    result = gradbeam.solve(WIRE, field="0.002 mT")
    axes = result.plot()
    assert axes.get_title() == "w is magnified 500 times" and axes.get_aspect() == 500
    assert [type(part) for part in axes.collections] == [LineCollection] and "10 mm" in ticks(axes.xaxis)
    assert "uniform field" in [label.get_text() for label in axes.texts]
    assert len(pickle.loads(pickle.dumps(result)).plot(ax=plt.subplots()[1]).lines) == 1


def test_ticks_fit_a_loop_has_arrows_and_a_magnet_has_poles():
    weak = gradbeam.sweep(WIRE, field=np.linspace(0, 2e-7, 5)).plot()
    assert "200 nT" in ticks(weak.xaxis) and ticks(weak.yaxis)[0].endswith(" nm") and not weak.texts
    there = np.linspace(0, 6.3, 40)
    loop = gradbeam.sweep(WIRE, phi=np.r_[there, there[::-1]], follow="phi").plot(ax=plt.subplots()[1])
    assert len(loop.texts) == 10
    magnet = {"X": "20000 um", "Z": "60 mm", "angle": 0, "moment": "2 A*m^2"}
    shape = gradbeam.solve({**WIRE, "magnets": [magnet]}, length="2000 um").plot(ax=plt.subplots()[1])
    assert len(shape.patches) == 2 and shape.get_legend().get_texts()[0].get_text() == "magnetised"
