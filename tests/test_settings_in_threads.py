"""A lasting setting holds for all threads; a block and an unpickling for their own."""

import gc
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest
import sympy as sp

import sympy_wordseries as ws
from sympy_wordseries.scalars.polynomials import without_collection
from sympy_wordseries.settings import DEFAULT_LIMIT, setting


@pytest.fixture(autouse=True)
def restless_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)
    ws.configure(limit=DEFAULT_LIMIT)


def in_threads(*jobs):
    with ThreadPoolExecutor(len(jobs)) as pool:
        return [future.result() for future in [pool.submit(job) for job in jobs]]


def limit():
    return setting("limit")


def test_a_lasting_change_holds_everywhere_and_a_block_only_here():
    in_threads(lambda: bool(ws.configure(limit=500)))
    assert limit() == 500
    kept = ws.configure(limit=600)
    with ws.configure(limit=7):
        with ws.configure(progress=False):
            assert limit() == 7 and in_threads(limit) == [600]
        ws.configure(limit=8)
        assert limit() == 8
        in_threads(lambda: bool(ws.configure(limit=700)))
    assert limit() == 700 and kept


def test_no_thread_ever_sees_the_block_of_another():
    def work(own):
        seen = set()
        for _ in range(500):
            with ws.configure(limit=own):
                assert limit() == own
            seen.add(limit())
        return seen

    assert in_threads(*(lambda n=n: work(n) for n in (1, 2, 3))) == [{DEFAULT_LIMIT}] * 3


def test_unpickling_and_computing_leave_all_global_state_as_it_was():
    stored = pickle.dumps(ws.bch(6).family() * sp.Symbol("x"))
    before = mpmath.mp.prec, flint.ctx.prec, gc.isenabled()

    def work(n):
        pickle.loads(stored)
        return ws.Family({"a": sp.Float(1, 20 * n) * sp.erf(n)}, "a", 2).exp()["aa"], limit()

    results = in_threads(*(lambda n=n: work(n) for n in range(1, 5)))
    assert results == [work(n) for n in range(1, 5)] and limit() == DEFAULT_LIMIT
    assert (mpmath.mp.prec, flint.ctx.prec, gc.isenabled()) == before


def test_the_collector_stays_off_until_the_last_thread_is_done():
    inside, done = threading.Event(), threading.Event()

    def first():
        with without_collection():
            inside.set()
            done.wait(10)

    thread = threading.Thread(target=first)
    thread.start()
    inside.wait(10)
    with without_collection():
        done.set()
        thread.join()
        assert not gc.isenabled()
    assert gc.isenabled()
