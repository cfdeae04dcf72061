"""What every test gets: a private cache for c2m, and messages in one locale."""
import os

import pytest

pytest.register_assert_rewrite("harness")


@pytest.fixture(scope="session", autouse=True)
def private_environment(tmp_path_factory):
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["LC_ALL"] = "C"
    # A test that runs make must not inherit the variables and jobs of `make check`.
    for name in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "GCC_COLORS"):
        os.environ.pop(name, None)


@pytest.fixture
def i386(monkeypatch):
    monkeypatch.setenv("C2M_EMULATOR", "qemu-i386")
