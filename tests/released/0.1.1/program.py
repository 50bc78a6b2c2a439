"""A program written against release 0.1.1, which uses what that added to the public interface.

It must keep working as it is.
"""

import gradbeam
import numpy as np

CANTILEVER = {
    "beam": {"length": 1},
    "parameters": {"EA": 1e5, "EI": 1},
    "supports": [{"x": 0, "type": "clamp"}],
}
SPRUNG = """extends gradient
parameter spring [N] = 0
internal rotational_bed: spring*theta*delta(theta)
"""


def own_model():
    case = {**CANTILEVER, "model": SPRUNG}
    state = gradbeam.solve(case, qz=1, spring=4)
    assert isinstance(state, gradbeam.Equilibrium) and isinstance(state.fields, gradbeam.Fields)
    assert isinstance(state.reactions[0], gradbeam.Reaction) and state.w_end < 0.1 and not state.passed_unstable
    checked = gradbeam.check(case, qz=1, spring=4)
    assert isinstance(checked, gradbeam.Check) and checked.status == "passed"
    assert isinstance(gradbeam.describe("gradient"), gradbeam.Model)


def vibration():
    case = {**CANTILEVER, "vibration": {"mass": 1, "modes": 2}}
    state = gradbeam.solve(case)
    assert abs(state.omega1 - 3.516015) < 1e-5 and isinstance(state.modes[0], gradbeam.Mode)
    assert np.allclose(gradbeam.sweep(case, EI=[1, 4]).omega1, [3.516015, 7.032031], atol=1e-5)


def devices():
    case = {**CANTILEVER, "electrodes": [{"gap": 0.01, "voltage": "bias", "permittivity": 1}]}
    assert gradbeam.solve(case, width=1, bias=1).status == "touched"
    path = gradbeam.trace({**case, "trace": {"parameter": "bias", "to": 1}}, width=1, bias=0)
    assert isinstance(path, gradbeam.EquilibriumPath) and isinstance(path.events[0], gradbeam.Event)
    assert path.events[0].kind == "fold" and isinstance(path.path, gradbeam.PathPoints)


def bad_input():
    try:
        gradbeam.solve({**CANTILEVER, "beam": {"length": -1}})
    except gradbeam.InputError as error:
        assert all(hasattr(error, name) for name in ["file", "line", "column"])
    else:
        raise AssertionError("a negative length is refused")


if __name__ == "__main__":
    own_model()
    vibration()
    devices()
    bad_input()
