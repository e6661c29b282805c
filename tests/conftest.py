import fcntl
import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from config.warming import OBJECTS_BETWEEN_COLLECTIONS
from tests.processes import find_nginx

gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def needed(found, reason):
    """Skips a test that lacks something, unless CONGRUA_TEST_NO_SKIPS makes that a failure."""
    if found:
        return found
    if os.environ.get("CONGRUA_TEST_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("CONGRUA_REFERENCE_DATA")
    if not folder:
        pytest.skip("needs GME's published data: set CONGRUA_REFERENCE_DATA")
    return Path(folder)


@pytest.fixture(scope="session")
def postgres_url():
    url = os.environ.get("CONGRUA_TEST_POSTGRES_URL")
    return needed(url, "needs PostgreSQL: set CONGRUA_TEST_POSTGRES_URL")


@pytest.fixture(scope="session")
def redis_server_path():
    return needed(shutil.which("redis-server"), "needs Redis: redis-server is not on the PATH")


@pytest.fixture(autouse=True)
def lock_breaches(monkeypatch):
    from tests.lock_order import watching

    with watching(monkeypatch) as breaches:
        yield breaches
    assert not breaches, (
        "The rules of locking are broken: see markets/common/locks.py.\n" + breaches[0]
    )


@pytest.fixture(autouse=True)
def nothing_kept():
    """A rollback brings back revisions and ids that an earlier test has seen with other data."""
    from markets.common.keeping import forget_all

    forget_all()


@pytest.fixture(scope="session")
def nginx_path():
    return needed(find_nginx(), "needs nginx: it is neither on the PATH nor in /usr/sbin")


@pytest.fixture
def market(db):
    """A small market at 14:00 on the eve of `tests.market.DAY`."""
    from tests.market import Market

    return Market.small()


@pytest.fixture
def built_demo(tmp_path, tmp_path_factory, worker_id):
    """Copies a first start's data to where `tests.demo.demo(tmp_path)` looks. A run builds one."""
    from tests.demo import demo

    base = tmp_path_factory.getbasetemp()
    shared = (base if worker_id == "master" else base.parent) / "first-start"
    shared.mkdir(exist_ok=True)
    with (shared / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (shared / "demo" / "accounts.json").exists():
            with demo(shared):
                pass
    shutil.copytree(shared / "demo", tmp_path / "demo")


def pytest_collection_modifyitems(items):
    """The tour is a quarter of all the work, and can't be shared: it must not begin late."""
    items.sort(key=lambda item: item.path.name != "test_every_page.py")


def pytest_collection_finish():
    """The code and the tests live to the end, so the garbage collector need not walk them."""
    gc.freeze()
