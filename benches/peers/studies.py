"""The grid of followed.toml and scattered.toml, for the peers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

EA = 1e5
BETAS: Array = np.geomspace(1e-3, 1, 20, dtype=np.float64)
M_HATS: Array = np.linspace(0.4, 20, 50, dtype=np.float64)
ANGLES: Array = np.radians(np.linspace(0, 150, 100, dtype=np.float64))


@dataclass
class Timed:
    #: u_end and w_end, by beta, m_hat and angle.
    tips: Array
    seconds: float

    @property
    def rate(self) -> float:
        return self.tips.size / 2 / self.seconds
