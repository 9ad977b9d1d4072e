"""Bars keep moving while one item of a loop takes long."""

from types import SimpleNamespace

import pytest

from sympy_wordseries import progress


@pytest.fixture
def screen(monkeypatch):
    """A clock that the test advances, and the times at which each bar is drawn."""
    screen = SimpleNamespace(now=0.0, drawn={}, open=set())

    class Bar:
        def __init__(self, desc, **options):
            self.name = desc
            screen.open.add(desc)
            self.refresh()

        def refresh(self):
            screen.drawn.setdefault(self.name, []).append(screen.now)

        def close(self):
            screen.open.remove(self.name)

        update = refresh

    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: screen.now))
    monkeypatch.setattr(progress, "_in_terminal", lambda: True)
    monkeypatch.setattr(progress, "_bar_class", lambda: Bar)
    return screen


def short_loops(screen, count):
    for _ in range(count):
        for _ in progress.tracked(range(2), "inner"):
            screen.now += 0.25


def test_short_inner_loops_move_the_outer_bar(screen):
    for _ in progress.tracked([0], "outer"):
        short_loops(screen, 8)
    assert screen.drawn == {"outer": [1, 2, 3]}
    assert not screen.open


def test_an_interrupted_job_leaves_no_bar_behind(screen):
    with pytest.raises(KeyboardInterrupt), progress.working("job"):
        short_loops(screen, 4)
        raise KeyboardInterrupt
    short_loops(screen, 8)
    assert screen.drawn == {"job": [1]}
    assert not screen.open
