"""Where things are in the checkout, and the environment that Jupyter runs in."""

import os
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
TOOLS = ROOT / ".tools"
NOTEBOOKS = ROOT / "notebooks"
JUPYTER_DATA = VENV / "share" / "jupyter"


def jupyter_environment(data_dir: Path = JUPYTER_DATA) -> dict[str, str]:
    """Return an environment in which Jupyter reads and writes nothing of the user's own."""
    path = [str(VENV / "bin"), str(ROOT / "bin"), str(TOOLS / "bin"), os.environ.get("PATH", os.defpath)]
    return {
        **os.environ,
        "PATH": os.pathsep.join(path),
        "JUPYTER_CONFIG_DIR": str(VENV / "etc" / "jupyter"),
        "JUPYTER_DATA_DIR": str(data_dir),
        # Jupyter looks here first, so this folder's kernel wins over any other.
        "JUPYTER_PATH": str(data_dir),
        "IPYTHONDIR": str(VENV / "etc" / "ipython"),
    }


def run(*command: str | Path, env: Mapping[str, str] | None = None, quiet: bool = False) -> None:
    """Run a command at the root of the checkout, and exit with its messages if it fails."""
    result = subprocess.run(command, cwd=ROOT, env=env, capture_output=quiet, text=True, check=False)
    if result.returncode != 0:
        messages = result.stdout + result.stderr if quiet else ""
        sys.exit(f"{messages}failed with status {result.returncode}: {' '.join(map(str, command))}")


def go(*arguments: str | Path) -> None:
    """Run the go command without cgo, as cells are built, so that both share the build cache."""
    run("go", *arguments, env={**os.environ, "CGO_ENABLED": "0"})
