"""Fixtures that start the real daemon."""
import contextlib

import pytest

from harness import Daemon


@pytest.fixture(scope="module")
def kmpd(tmp_path_factory):
    """One daemon with the default settings, for a whole file of tests."""
    with Daemon(tmp_path_factory.mktemp("state")) as daemon:
        yield daemon


@pytest.fixture
def start(tmp_path):
    """Starts daemons with flags of their own. They share one state folder."""
    with contextlib.ExitStack() as stack:
        yield lambda *flags, state=tmp_path / "state", **more: stack.enter_context(
            Daemon(state, *flags, **more))
