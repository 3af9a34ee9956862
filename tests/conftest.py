"""Fixtures: the bundled kernel, built from this checkout, and front ends connected to it."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pytest

from checkout import ROOT, jupyter_environment
from frontend import Frontend, assert_nothing_left


@pytest.fixture(scope="session")
def bundled_kernel(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """Register the kernel in a folder of its own, under the race detector if there is a C compiler."""
    data_dir = tmp_path_factory.mktemp("jupyter data")
    binary = data_dir / "bilevel-kernel"
    compiler = subprocess.check_output(["go", "env", "CC"], text=True).split()[0]
    race = shutil.which(compiler) is not None
    build = ["go", "build", "-buildvcs=false", f"-race={race}", "-o", str(binary), "./cmd/bilevel-kernel"]
    subprocess.run(build, cwd=ROOT, env={**os.environ, "CGO_ENABLED": str(int(race))}, check=True)
    subprocess.run([binary, "install", data_dir], check=True)
    with pytest.MonkeyPatch.context() as patch:
        for name, value in jupyter_environment(data_dir).items():
            patch.setenv(name, value)
        patch.setenv("GORACE", "halt_on_error=1 atexit_sleep_ms=0")
        yield binary


@pytest.fixture
def kernel(bundled_kernel: Path, tmp_path: Path) -> Iterator[Frontend]:
    """A new kernel, which must leave nothing behind however the test ends it."""
    frontend = Frontend(tmp_path)
    yield frontend
    frontend.close()
    assert_nothing_left(frontend.scratch)
