"""Compiles and calls what `export` writes. It needs gcc and gfortran."""

import ctypes
import subprocess
import tempfile
from pathlib import Path

import gradbeam
import numpy as np

LANGUAGES = ["c", "fortran", "uel", "python"]
STRICT = ["-O1", "-Wall", "-Werror", "-shared", "-fPIC"]
FORTRAN = ["gfortran", *STRICT, "-Wno-unused-dummy-argument", "-fcheck=all", "-finit-real=snan"]
BUILDS = {
    "c": ("element.c", ["gcc", "-std=c99", "-pedantic", "-Wextra", *STRICT]),
    "fortran": ("element.f90", [*FORTRAN, "-std=f2003"]),
    "uel": ("element.f", [*FORTRAN, "-Wno-unused-parameter", "-I.", Path(__file__).with_name("uel_driver.f90")]),
}
STATIC = (1, 1, 1, 0, 0, 0, 0)


class Refused(Exception):
    pass


def _pointer(values, kind=float):
    return np.array(values, dtype=kind).ctypes


def _library(to, code):
    file, command = BUILDS[to]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, file).write_text(code)
        Path(folder, "ABA_PARAM.INC").write_text("      implicit real*8(a-h,o-z)\n      parameter (nprecd=2)\n")
        subprocess.run([*command, file, "-o", "element.so", "-lm"], cwd=folder, check=True)
        return ctypes.CDLL(f"{folder}/element.so")


class Exported:
    """Each method takes the state, the start, the length and the parameters."""

    def __init__(self, to, model, parameters, **values):
        self.to, self.code, self.module = to, gradbeam.export(model, to, parameters, **values), {}
        self.name = values.get("name", "element" if to == "python" else "gradbeam_element")
        assert self.code.isascii()
        assert max(map(len, self.code.splitlines())) <= {"uel": 72, "fortran": 132}.get(to, 200)
        if to == "python":
            exec(self.code, self.module)
        else:
            self.library = _library(to, self.code)

    def uel(self, state, start, length, parameters, lflags=STATIC, jprops=(), time=0.5, step=1, rise=0, loads=0):
        """RHS, AMATRX and ENERGY(2). The step lasts for 2."""
        size = len(state)
        nodes = [[start, 0.25], [start + length, 0.25 + rise], [0, 0]][: 2 + (size % 6 != 0)]
        sizes = [size, len(parameters), len(jprops), len(nodes), loads, step]
        results = [np.zeros(size), np.zeros((size, size)), np.zeros(()), np.zeros((), np.intc)]
        integers = [_pointer(own, np.intc) for own in (sizes, lflags, [*jprops, 9])]
        reals = [_pointer(own) for own in ([*parameters, np.nan], nodes, state, [time, time])]
        self.library.drive(*integers[:2], reals[0], integers[2], *reals[1:], *(own.ctypes for own in results))
        if results[3]:
            raise Refused
        return results[:3]

    def call(self, suffix, indices, state, start, length, parameters):
        if self.to == "python":
            results = self.module[self.name + suffix](state, start, length, parameters)
            return list(results) if len(indices) > 1 else [results]
        results = [np.full((len(state),) * count, np.nan) for count in indices]
        number = ctypes.c_double if self.to == "c" else _pointer
        function = getattr(self.library, self.name + suffix if self.to == "c" else f"{self.name.lower()}{suffix}_")
        function(_pointer(state), number(start), number(length), _pointer(parameters), *(own.ctypes for own in results))
        return results if self.to == "c" else [own.T for own in results]

    def work(self, *given):
        if self.to != "uel":
            return self.call("", [1, 2], *given)
        forces, matrix, _ = self.uel(*given)
        return -forces, matrix

    def energy(self, *given):
        return (self.uel(*given)[2] if self.to == "uel" else self.call("_energy", [0], *given)[0]).item()

    def matrix(self, which, *given):
        if self.to != "uel":
            return self.call(f"_{which}", [2], *given)[0]
        return self.uel(*given, lflags=(41, 1, {"damping": 3, "mass": 4}[which], 1, 0, 0, 0))[1]


def sizes_of(model, length):
    """Of each unknown, such that the entries of an element times these are comparable."""
    kinds = [own.kind for own in gradbeam.describe(model).further]
    at_node = [length, 1, 1 / length] * 2 + [1, 1 / length, 1 / length**2] * kinds.count("field")
    return np.array(at_node * 2 + [1] * kinds.count("unknown"))


def turned_state(random, sizes, angle):
    """An element that is bent and stretched, and has turned by an angle."""
    state, right = random.uniform(-0.1, 0.1, len(sizes)), 3 * (len(sizes) // 6)
    state[[0, 3, right, right + 3]] *= 0.2
    state[[1, 4, right, right + 3, right + 1, right + 4]] += [np.cos(angle) - 1, np.sin(angle)] * 3
    return state * sizes


def distance(found, expected, sizes):
    """Of two elements, as a share of the greatest entry."""
    found, expected = (
        np.vstack([forces * sizes, matrix * np.outer(sizes, sizes)]) for forces, matrix in (found, expected)
    )
    return np.abs(found - expected).max() / np.abs(expected).max()
