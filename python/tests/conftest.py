from pathlib import Path

import pytest


@pytest.fixture
def models():
    return Path(__file__).parents[2] / "examples" / "models"
