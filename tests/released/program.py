"""A program written against release 0.1.0, which uses its whole public interface. It must keep working as it is.

It writes its files in the current folder.
"""

import pickle
import warnings
from collections.abc import Mapping
from pathlib import Path

import gradbeam
import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from distributed import Client

CASE = {
    "beam": {"length": 1, "elements": 8},
    "parameters": {"EA": 1e5, "EI": 1, "m_hat": 10, "phi": "90 deg"},
    "supports": [{"x": 0, "type": "clamp"}],
}


def single_cases():
    result = gradbeam.solve(CASE, tangent="central", sensitivities=["m_hat"], B=0.2)
    assert isinstance(result, gradbeam.Result) and isinstance(result, Mapping)
    assert result.status == "converged" and result.stable is True and result["w_end"] == result.w_end > 0.5
    assert result.reactions[0].couple < 0 and result.fields.moment.shape == result["fields"]["chi"].shape
    assert result.sensitivities.m_hat.w_end == result["sensitivities"]["m_hat"]["w_end"] > 0
    assert repr(result).startswith("converged") and "w_max" in dir(result)
    assert list(result.to_pandas())[:4] == ["x", "u", "w", "theta"]
    assert result.plot().get_ylabel() == "w" and result.plot("moment", ax=plt.subplots()[1]).get_ylabel() == "moment"
    assert pickle.loads(pickle.dumps(result)).w_end == result.w_end
    assert gradbeam.Result({"a": [1, 2]}, "text").a.sum() == 3

    path = gradbeam.trace({**CASE, "trace": {"parameter": "phi", "to": "300 deg"}}, tangent="exact", B=0.2)
    assert path.events[0].kind == "fold" and abs(path.events[0].value - 4.429688) < 1e-5
    assert path.events[0].modes[0].w.shape == (65,) and list(path.ends) == ["reached"]
    assert len(path.to_pandas()) == len(path.path.phi) and path.plot("theta_end").get_xlabel() == "phi"

    states = gradbeam.equilibria(CASE, tangent="exact", phi="150 deg")
    assert isinstance(states, list) and [state.unstable_modes for state in states] == [0, 0, 1]


def failures():
    for error, base, case in [
        (gradbeam.InputError, ValueError, {**CASE, "beam": {"length": -1}}),
        (gradbeam.ConvergenceError, RuntimeError, {**CASE, "loads": [{"x": 1, "couple": 1e3}]}),
        (OSError, OSError, "missing.toml"),
    ]:
        try:
            gradbeam.solve(case)
        except error as raised:
            assert isinstance(raised, base)
        else:
            raise AssertionError(error)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gradbeam.solve(CASE, phi=90)
    assert [warning.category for warning in caught] == [gradbeam.CaseWarning]


def studies():
    grid = {"m_hat": np.linspace(1, 4, 4), "phi": [0, 0.5, 1], "follow": "phi"}
    rows = gradbeam.sweep(CASE, columns="w_end,stable", shape=2, sensitivities=["EI"], progress=False, **grid)
    assert isinstance(rows, gradbeam.Rows) and rows.shape == rows.dw_end_dEI.shape == rows["w_1"].shape == (4, 3)
    assert rows.stable.all() and (rows.status == "converged").all() and rows.record["format"] == 1
    assert len(rows.to_pandas()) == 12 and rows.to_xarray().w_end.dims == ("m_hat", "phi")
    assert rows.plot("w_end", x="m_hat", ax=plt.subplots()[1]).get_xlabel() == "m_hat"

    Path("rows.csv").write_text("m_hat,phi [deg]\n1,10\n2,20\n")
    assert gradbeam.sweep(CASE, table="rows.csv", shard=(2, 2), threads=1, tangent="forward").case.tolist() == [1]
    for output in ["study.csv", Path("study.parquet")]:
        gradbeam.sweep(CASE, output=output, **grid)
        written = gradbeam.sweep(CASE, output=output, resume=True, **grid)
        assert written == gradbeam.Written(path=Path(output), rows=12, resumed=12, failed=0)
        assert np.array_equal(written.to_pandas().w_end, rows.w_end.ravel())
    assert gradbeam.sweep(CASE, output="folder", shards=2, **grid).rows == 12
    with Client(n_workers=1, processes=False, dashboard_address=None) as client:
        assert len(gradbeam.sweep(CASE, output="cluster", client=client, **grid).to_pandas()) == 12


def elements():
    state = np.linspace(0, 0.1, 12)
    residual, tangent = gradbeam.element(state, length=0.5, model="elastica", EA=100, EI=1)
    assert residual.shape == (12,) and tangent.shape == (12, 12)
    found = gradbeam.check_tangent(-tangent, state, length=0.5, model="elastica", tolerance=1e-8, EA=100, EI=1)
    assert found.status == "failed" and found.wrong[0].entry == "K[u1, u1]" and "sign" in found.explanation
    assert gradbeam.check("elastica").status == "passed"
    assert gradbeam.describe().name == gradbeam.describe("gradient")["name"] == "gradient"
    assert isinstance(gradbeam.__version__, str)


if __name__ == "__main__":
    matplotlib.use("Agg")
    single_cases()
    failures()
    studies()
    elements()
