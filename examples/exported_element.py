"""Assembles the exported element with SciPy, for Mattiasson's cantilever under a load at its tip."""

from collections.abc import Callable
from typing import Any

import gradbeam
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

ELEMENTS = 8
EA, EI = 1e8, 1.0  # all but inextensible, on a beam of unit length
AT_NODE = 6  # u, u', u'', w, w', w''
HELD = [0, 3, 4]  # u, w and w' at the clamp
SIZE = AT_NODE * (ELEMENTS + 1)
TIP = SIZE - AT_NODE


def exported() -> Callable[..., tuple[np.ndarray, np.ndarray]]:
    """As a file, `gradbeam export elastica --to python --parameters EA,EI` gives the same."""
    module: dict[str, Any] = {}
    exec(gradbeam.export("elastica", to="python", parameters=["EA", "EI"]), module)
    element: Callable[..., tuple[np.ndarray, np.ndarray]] = module["element"]
    return element


def tip_displacements(loads: np.ndarray) -> np.ndarray:
    """-u/L and w/L at each of these rising values of P L^2/EI."""
    element, tips, state = exported(), [], np.zeros(SIZE)
    places = AT_NODE * np.arange(ELEMENTS)[:, np.newaxis] + np.arange(2 * AT_NODE)
    rows, columns = np.broadcast_arrays(places[:, :, np.newaxis], places[:, np.newaxis, :])
    free = np.setdiff1d(np.arange(SIZE), HELD)
    for load in loads:
        for _ in range(50):
            # One call serves all the elements.
            forces, tangents = element(state[places], np.arange(ELEMENTS) / ELEMENTS, 1 / ELEMENTS, [EA, EI])
            residual = np.bincount(places.ravel(), forces.ravel())
            residual[TIP + 3] -= load
            tangent = coo_array((tangents.ravel(), (rows.ravel(), columns.ravel()))).tocsr()
            correction = spsolve(tangent[free][:, free], residual[free])
            state[free] -= correction
            if np.abs(correction).max() < 1e-8:
                break
        else:
            raise RuntimeError(f"no equilibrium at a load of {load}")
        tips.append([-state[TIP], state[TIP + 3]])
    return np.array(tips)


if __name__ == "__main__":
    all_loads = np.arange(1, 41) / 4
    for load, (back, across) in list(zip(all_loads, tip_displacements(all_loads), strict=True))[3::4]:
        print(f"P L^2/EI = {load:4.1f}   u/L = {back:.5f}   w/L = {across:.5f}")
