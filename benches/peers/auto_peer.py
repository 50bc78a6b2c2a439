"""snap-map.toml in AUTO-07p, for the inextensible beam.

For each beta it finds the fold in phi at the weakest field, and continues that fold in m_hat and phi.
"""

import os
import resource
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
from studies import Array

LIBRARY = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p"), "lib")
#: By beta: the fewest that give phi to 1e-6.
INTERVALS = {0.01: 5, 0.05: 4, 0.2: 4, 1.0: 3}
FIRST, LAST, COUNT = 4.0, 20.0, 200
STEP = (LAST - FIRST) / (COUNT - 1)

# u is theta and its first three derivatives; p is phi, m_hat, beta.
EQUATIONS = """
subroutine func(n, u, icp, p, ijac, f, fu, fp)
  double precision :: u(n), p(*), f(n), fu(n, n), fp(n, *), s, c
  integer :: n, icp(*), ijac
  s = sin(p(1) - u(1)) / p(3)
  c = cos(p(1) - u(1)) * p(2) / p(3)
  f = [u(2), u(3), u(4), u(3) / p(3) + p(2) * s]
  if (ijac == 0) return
  fu(1, 2) = 1; fu(2, 3) = 1; fu(3, 4) = 1; fu(4, 1) = -c; fu(4, 3) = 1 / p(3)
  if (ijac == 1) return
  fp(4, 1) = c; fp(4, 2) = s
end
subroutine bcnd(n, p, icp, nbc, a, b, f, ijac, d)
  double precision :: p(*), a(n), b(n), f(nbc), d(nbc, *)
  integer :: n, icp(*), nbc, ijac
  f = [a(1), a(3), b(3), b(2) - p(3) * b(4)]
  if (ijac == 0) return
  d(1, 1) = 1; d(2, 3) = 1; d(3, 7) = 1; d(4, 6) = 1; d(4, 8) = -p(3)
end
subroutine stpnt(n, u, p, x)
  double precision :: u(n), p(*), x
  u = 0
end
subroutine icnd; end
subroutine fopt; end
subroutine pvls; end
"""
COMMON = """NDIM=4, NPAR=3, IPS=4, NBC=4, NINT=0, JAC=1, ISP=0, IID=0, IPLT=0, NPR=9999
NCOL=4, IAD=0, EPSL=1e-3, EPSU=1e-3, EPSS=1e-3, ITMX=12, ITNW=8, NWTN=3
NMX=200, IADS=1, DSMIN=1e-6, DSMAX=1.0
"""


def continued(folder: Path, constants: str) -> list[list[str]]:
    """The rows of a branch that starts from the last solution file."""
    if (folder / "fort.8").exists():
        (folder / "fort.8").replace(folder / "fort.3")
    (folder / "fort.2").write_text(COMMON + constants + "\n")
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    subprocess.run([folder / "auto"], cwd=folder, env=environment, check=True, capture_output=True)
    rows = [line.split() for line in (folder / "fort.7").read_text().splitlines()]
    return [row for row in rows if row and row[0] != "0"]


def folds(folder: Path, beta: float, intervals: int) -> list[float]:
    """phi along the curve of first folds."""
    mesh = f"NTST={intervals}\n"
    continued(folder, mesh + f"IRS=0, ISW=1, ILP=1, ICP=[1], PAR={{2:{FIRST}, 3:{beta}}}, STOP=['LP1'], DS=0.5")
    continued(folder, mesh + "IRS='LP1', ISW=2, ILP=0, ICP=[1,2], NMX=5, DS=0.5")
    # With all the arclength's weight on m_hat, fixed steps land on the grid, which is faster than UZR points.
    weights = "THL={1:0, 4:0}, THU={1:0, 2:0, 3:0, 4:0, 5:0, 6:0, 7:0, 8:0}\n"
    step = STEP / (1 + 1e-7)  # AUTO lengthens DS by this factor
    rows = continued(folder, mesh + weights + f"IRS=3, ISW=2, ILP=0, ICP=[2,1], NMX={COUNT}, IADS=0, DS={step}")
    if len(rows) != COUNT or abs(float(rows[-1][4]) - LAST) > 1e-7:
        raise RuntimeError(f"AUTO left the grid at beta={beta}")
    return [float(row[10]) for row in rows]


@cache
def build(folder: Path) -> None:
    """Compiles the equations, and links them with AUTO."""
    (folder / "beam.f90").write_text(EQUATIONS)
    library = sorted(LIBRARY.glob("*.o"))
    command = ["gfortran", "-O3", "-march=native", "-fopenmp", "beam.f90", *map(str, library), "-o", "auto"]
    subprocess.run(command, cwd=folder, check=True)


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(folder: Path) -> tuple[Array, float]:
    """The first fold of each row, and AUTO's processor time. Compilation is not timed."""
    build(folder)
    start = child_seconds()
    angles = [phi for beta, intervals in INTERVALS.items() for phi in folds(folder, beta, intervals)]
    return np.array(angles), child_seconds() - start
