import json

import pytest

import graphpde as gp


@pytest.fixture
def read(tmp_path):
    """Save text, bytes or JSON data under a name, and read the file."""

    def save_and_read(content, name="network.csv", **options):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return gp.read_graph(tmp_path / name, **options)

    return save_and_read
