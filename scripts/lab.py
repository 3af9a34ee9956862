"""Open a folder of notebooks in JupyterLab, on loopback and behind a token. Other options go to JupyterLab."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

from checkout import NOTEBOOKS, jupyter_environment, run

QUICKSTART = "00-quickstart.ipynb"


def trust_committed_notebooks() -> None:
    """Sign the project's own notebooks, since JupyterLab hides the stored figures of unsigned ones."""
    if not shutil.which("git") or not NOTEBOOKS.is_dir():
        return

    def listed(which: str) -> set[str]:
        command = ["git", "ls-files", "-z", which, "*.ipynb"]
        return set(
            subprocess.run(command, cwd=NOTEBOOKS, capture_output=True, text=True, check=False).stdout.split("\0")
        )

    if unchanged := [NOTEBOOKS / name for name in listed("--cached") - listed("--modified")]:
        run(sys.executable, "-m", "jupyter", "trust", *unchanged, env=jupyter_environment(), quiet=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--folder", type=Path, default=NOTEBOOKS)
    parser.add_argument("--ip", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    arguments, others = parser.parse_known_args()
    folder = arguments.folder.resolve()
    if not folder.is_dir():
        parser.error(f"{folder} is not a folder")

    trust_committed_notebooks()
    options = [
        f"--ip={arguments.ip}",
        f"--ServerApp.root_dir={folder}",
        "--MappingKernelManager.default_kernel_name=gonb",
        # Nothing is fetched from the network.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    if (folder / QUICKSTART).exists():
        options.append(f"--LabApp.default_url=/lab/tree/{QUICKSTART}")
    if os.geteuid() == 0:
        options.append("--allow-root")
    os.execve(sys.executable, [sys.executable, "-m", "jupyterlab", *options, *others], jupyter_environment())


if __name__ == "__main__":
    main()
