import json

import pytest
from support import small_network


@pytest.fixture
def small(tmp_path):
    """The path of a small network's file."""
    path = tmp_path / "small.json"
    path.write_text(json.dumps(small_network()))
    return path
