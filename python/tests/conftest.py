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
