import _thread
import signal
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def magnet():
    return {
        "beam": {"length": 1, "elements": 8},
        "parameters": {"EA": 1e5, "EI": 1, "m_hat": 10, "phi": "90 deg"},
        "supports": [{"x": 0, "type": "clamp"}],
    }


@pytest.fixture
def ctrl_c():
    """Presses it. To import dask_jobqueue is to change what that does."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield _thread.interrupt_main
    signal.signal(signal.SIGINT, usual)
