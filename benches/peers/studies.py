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
    #: u_end and w_end, or the frequencies, by beta, m_hat and angle.
    tips: Array
    seconds: float

    @property
    def rate(self) -> float:
        return self.tips[..., 0].size / self.seconds


#: The series by rising m_hat. Like fields then share a batch, and converge together.
ORDER = np.argsort(np.tile(M_HATS, len(BETAS)), kind="stable")


def by_field() -> tuple[Array, Array]:
    """beta and m_hat of each series, in that order."""
    return np.repeat(BETAS, len(M_HATS))[ORDER], np.tile(M_HATS, len(BETAS))[ORDER]


def unsorted(tips: Array) -> Array:
    """`Timed.tips`, from those of such series by batch, angle, u or w, and place in the batch."""
    by_series = tips.transpose(0, 3, 1, 2).reshape(len(ORDER), len(ANGLES), 2)
    return by_series[np.argsort(ORDER)].reshape(len(BETAS), len(M_HATS), len(ANGLES), 2)
