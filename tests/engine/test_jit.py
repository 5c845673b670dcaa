"""The cache of compiled functions, tried on a tiny package in fresh processes."""

import os
import subprocess
import sys
from typing import NamedTuple

import pytest

MODULES = {
    "__init__": "",
    "constants": "FACTORS = (2,)\nOFFSET = 0\n",
    "unrelated": "OTHER = 1\n",
    "callee": """
from tiny.constants import FACTORS, OFFSET
from trendwatch.engine.jit import jit, jit_step

@jit
def scale(x):
    return FACTORS[0] * x + offset()

@jit_step
def offset():
    return OFFSET
""",
    "caller": """
from tiny import callee
from trendwatch.engine.jit import jit

@jit
def compute(x):
    return callee.scale(x) + 1
""",
}

SCRIPT = """
import tiny.unrelated
from tiny.caller import compute
print(compute(10), len(compute.stats.cache_hits))
"""


class Run(NamedTuple):
    result: int
    cache_hits: int


class Package:
    """The package ``tiny`` in a folder, with a cache of its own."""

    def __init__(self, folder):
        self.folder = folder
        self.environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
        (folder / "tiny").mkdir()
        for name, source in MODULES.items():
            (folder / "tiny" / f"{name}.py").write_text(source, encoding="utf-8")

    def edit(self, module, old, new):
        """Change a module, but neither its size nor its modification time."""
        path = self.folder / "tiny" / f"{module}.py"
        before = path.stat()
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        assert path.stat().st_size == before.st_size

    def start(self, preamble=""):
        # Without -B, Python's own bytecode cache would hide an edit that keeps the size and the time.
        command = [sys.executable, "-B", "-c", preamble + SCRIPT]
        return subprocess.Popen(command, cwd=self.folder, env=self.environment, stdout=subprocess.PIPE)

    def run(self, preamble=""):
        return finish(self.start(preamble))

    def cache_files(self):
        return set(self.folder.rglob("*.nb[ic]"))


def finish(process):
    output, _ = process.communicate()
    assert process.returncode == 0
    return Run(*map(int, output.split()))


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path)


@pytest.mark.slow
def test_the_cache_serves_until_a_constant_or_a_callee_changes(package):
    assert package.run() == Run(21, cache_hits=0)
    package.edit("unrelated", "1", "2")
    assert package.run() == Run(21, cache_hits=1)
    package.edit("constants", "(2,)", "(3,)")
    assert package.run() == Run(31, cache_hits=0)
    package.edit("callee", "* x", "+ x")
    assert package.run() == Run(14, cache_hits=0)


@pytest.mark.slow
def test_a_new_version_overwrites_no_file_of_the_old_one(package):
    """numba saves its index before the code, so a shared file would be stale if the process died between."""
    package.run()
    old_files = {path: path.read_bytes() for path in package.cache_files()}
    package.edit("constants", "(2,)", "(3,)")
    package.run()
    assert package.cache_files() > old_files.keys()
    assert {path: path.read_bytes() for path in old_files} == old_files


@pytest.mark.slow
def test_a_process_that_outlives_an_upgrade_leaves_no_old_constant_in_the_cache(package):
    upgrade_after_import = """
import pathlib, tiny.constants
path = pathlib.Path(tiny.constants.__file__)
path.write_bytes(path.read_bytes().replace(b"OFFSET = 0", b"OFFSET = 5"))
"""
    assert package.run(upgrade_after_import).result == 21
    assert package.run().result == 26


@pytest.mark.slow
def test_two_processes_may_compile_at_once(package):
    processes = [package.start(), package.start()]
    assert [finish(process).result for process in processes] == [21, 21]
    assert package.run() == Run(21, cache_hits=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "preamble",
    [
        pytest.param(
            """
import tempfile
def refuse(*args, **kwargs):
    raise PermissionError
tempfile.TemporaryFile = refuse
""",
            id="no folder is writable",
        ),
        pytest.param(
            """
from numba.core.caching import CacheImpl
CacheImpl.get_filename_base = lambda *args: "another-scheme"
""",
            id="numba names its files otherwise",
        ),
        pytest.param(
            """
from numba.core.caching import Cache
initialise = Cache.__init__
def without_the_attribute(self, function):
    initialise(self, function)
    del self._impl
Cache.__init__ = without_the_attribute
""",
            id="numba has other private attributes",
        ),
    ],
)
def test_without_a_safe_cache_functions_are_compiled_in_memory(package, preamble):
    assert package.run(preamble) == Run(21, cache_hits=0)
    assert not package.cache_files()


@pytest.mark.slow
def test_functions_compile_if_numba_drops_its_option_for_reference_counting(package):
    drop_option = """
from numba.core.cpu import CPUTargetOptions
for base in CPUTargetOptions.__mro__:
    if "_nrt" in vars(base):
        del base._nrt
"""
    assert package.run(drop_option).result == 21
