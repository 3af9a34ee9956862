"""Register GoNB or the bundled kernel in a Jupyter data folder."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from checkout import JUPYTER_DATA, go, jupyter_environment, run

NAME = "gonb"
KINDS = ("auto", "gonb", "bundled")


def register(kind: str, data_dir: Path) -> str:
    """Register a kernel and return its display name. 'auto' takes GoNB if that is on PATH."""
    folder = data_dir / "kernels" / NAME
    spec_path = folder / "kernel.json"
    if kind == "bundled" or (kind == "auto" and not shutil.which("gonb")):
        go("build", "-buildvcs=false", "-o", folder / "bilevel-kernel", "./cmd/bilevel-kernel")
        run(folder / "bilevel-kernel", "install", data_dir, quiet=True)
        return str(json.loads(spec_path.read_text(encoding="utf-8"))["display_name"])

    for program in ("gonb", "goimports"):
        if not shutil.which(program):
            sys.exit(
                f"To run cells on GoNB, {program} must be on PATH (see docs/notebooks.md). "
                "KERNEL=bundled takes the bundled kernel instead."
            )
    # gopls is optional, and raw errors are the only ones that reach a headless run's log.
    run("gonb", "--install", "--force_deps", "--raw_error", env=jupyter_environment(data_dir), quiet=True)
    spec = json.loads(spec_path.read_text(encoding="utf-8"))
    spec["env"] = {**spec.get("env", {}), "CGO_ENABLED": "0"}
    spec_path.write_text(json.dumps(spec, indent=2) + "\n", encoding="utf-8")
    return str(spec["display_name"])


@contextmanager
def selected(kind: str | None) -> Iterator[None]:
    """Point this process's Jupyter at the registered kernel, or at one of `kind` for a while."""
    with tempfile.TemporaryDirectory(prefix="bilevel-jupyter-") as scratch:
        data_dir = Path(scratch) if kind else JUPYTER_DATA
        if kind:
            register(kind, data_dir)
        os.environ.update(jupyter_environment(data_dir))
        yield
