import pytest

from tests.files.books import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
