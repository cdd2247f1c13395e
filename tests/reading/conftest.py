import pytest
from field_tables import Reader


@pytest.fixture
def reader(tmp_path):
    return Reader(tmp_path)
