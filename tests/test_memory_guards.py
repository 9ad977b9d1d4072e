"""A job that is too large raises LimitError, and the interpreter lives on."""

import subprocess
import sys

import pytest
import sympy as sp
from flint import fmpq_mpoly_ctx

import sympy_wordseries as ws
from sympy_wordseries import memory
from sympy_wordseries.scalars.sizes import multiply

x, y, z, t = sp.symbols("x y z t")
GENERIC = ws.Modes(dict(zip("abc", sp.symbols("w1:4"), strict=True)))


def family(c):
    return ws.Family({"A": c}, "AB", 2)


@pytest.mark.parametrize(
    "job",
    [
        lambda: family((1 + x + y + z) ** 1000),
        lambda: family(1 + (1 + x + y + z) ** -1000),
        lambda: family(sp.sqrt(1 + x + y + z) ** 2001),
        lambda: family(x**1000).subs(x, 1 + y + z + t),
        lambda: (family(1) + 1 + x + y + z) ** 1000,
        lambda: family((1 + sp.sqrt(2)) ** 10**9),
        lambda: family(sp.Pow(3, 10**10, evaluate=False)),
        lambda: ws.normal_form(GENERIC, 14),
        lambda: ws.normal_form(GENERIC, 14, gauge="exponential"),
        lambda: ws.flow(GENERIC, t, 14),
        lambda: ws.modified_system("Strang", GENERIC, t, 14),
        lambda: ws.Family({"a": x, "b": y, "c": z}, "abc", 14).exp(),
        lambda: ws.Family({"": 1, "a": x, "b": y, "c": z}, "abc", 14).inverse(),
        lambda: ws.magnus({"a": x, "b": y * t, "c": z * t**2}, t, 14),
    ],
)
def test_too_large_a_job_is_refused(job):
    with pytest.raises(ws.LimitError):
        job()


def test_what_only_looks_large_is_computed():
    assert family(x ** (10**9)).diff(x)["A"] == 10**9 * x ** (10**9 - 1)
    assert family((1 + sp.sqrt(2)) ** 999) * (sp.sqrt(2) - 1) ** 999 == family(1)
    a, b = (ws.Family({letter: x}, "abc", 14).exp() for letter in "ab")
    assert (a * b)["a" * 7 + "b" * 7] == x**14 / sp.factorial(7) ** 2


def test_a_product_is_refused_by_its_true_size_and_not_by_its_bound():
    u, v, w = fmpq_mpoly_ctx.get(("x", 3), "lex").gens()
    thin, wide = (1 + u**50 * v**50 * w**50) ** 300, (1 + u) ** 300
    with ws.configure(limit=20_000):
        assert multiply(thin, thin) == thin**2
        with pytest.raises(ws.LimitError):
            multiply(thin, wide)


@pytest.mark.parametrize(
    ("entry", "folder", "names"),
    [
        ("0::/outer/inner", "outer", ("memory.max", "memory.current")),
        ("4:memory:/job", "memory/job", ("memory.limit_in_bytes", "memory.usage_in_bytes")),
    ],
)
def test_the_limit_of_a_container_counts(entry, folder, names, tmp_path, monkeypatch):
    (tmp_path / "self").mkdir()
    (tmp_path / "self" / "cgroup").write_text(entry + "\n")
    (tmp_path / "self" / "status").write_text("VmRSS:\t 300000 kB\n")
    (group := tmp_path / folder).mkdir(parents=True)
    for name, number in zip(names, (10**9, 9 * 10**8), strict=True):
        (group / name).write_text(f"{number}\n")
    (group / "memory.stat").write_text(f"inactive_file {6 * 10**8}\n")
    for name, value in [("PROCESS", tmp_path), ("CONTROL_GROUPS", tmp_path)]:
        monkeypatch.setattr(memory, name, value)
    monkeypatch.setattr(memory, "_watch", type(memory._watch)())
    assert memory.fits_in_memory(4 * 10**8)
    with pytest.raises(ws.LimitError, match="more memory"):
        memory.require_memory(6 * 10**8)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_process_that_is_short_of_memory_lives_and_goes_on():
    script = """
import resource, sympy as sp, sympy_wordseries as ws
ws.bch(3)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 150 * 2**20,) * 2)
ws.configure(limit=1e30)
for c in (sp.prod(1 + u for u in sp.symbols("u:40")), sum(sp.symbols("u:4")) ** 900):
    try:
        ws.Family({"A": c}, "A", 1)
    except ws.LimitError:
        print("refused")
print(ws.bch(8)["AB"])
"""
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert output.split() == ["refused", "refused", "1/2"]
