from types import SimpleNamespace

import pytest


class Clock:
    """Advances by `tick` seconds each time it is read."""

    now, tick = 0.0, 0.007

    def __call__(self):
        self.now += self.tick
        return self.now


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Judges give a slow answer fewer runs. With this clock, the machine's load cannot matter."""
    clock = Clock()
    monkeypatch.setattr("mclib.exercises.calling.time", SimpleNamespace(monotonic=clock))
    return clock
