import pytest

from tests.support.service import Server
from tests.support.stack import Stack


@pytest.fixture(scope="session")
def embedded(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("embedded")) as server:
        yield server


@pytest.fixture(scope="session")
def on_celery(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("celery"), unix_sockets=True) as stack:
        yield stack.server


@pytest.fixture(params=["embedded", "on_celery"])
def server(request):
    return request.getfixturevalue(request.param)
