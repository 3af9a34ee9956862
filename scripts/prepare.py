"""Set up one of the checkout's Python environments. Running it again repeats only what is out of date.

lab   .venv with JupyterLab, nbconvert and HiGHS, a registered kernel and a warm Go build cache
test  the test tools, also in .venv
pao   .tools/pao with Pyomo's PAO, whose old dependencies must stay apart
"""

import argparse
import json
import shutil
import subprocess
import sys
from pathlib import Path

import kernels
from checkout import JUPYTER_DATA, ROOT, TOOLS, VENV, go, run

# The NumPy and SciPy that PAO needs have no builds for this Python or later ones.
FIRST_PYTHON_WITHOUT_PAO = (3, 13)


def has_pip(python: Path) -> bool:
    if not python.exists():
        return False
    return subprocess.run([python, "-c", "import pip"], capture_output=True, check=False).returncode == 0


def install(name: str, environment: Path) -> None:
    """Install requirements/NAME.txt, unless the environment holds a copy of the same file."""
    python = environment / "bin" / "python"
    if not has_pip(python):  # absent, half made, or its interpreter is gone
        run(sys.executable, "-m", "venv", "--clear", environment)
    wanted = ROOT / "requirements" / f"{name}.txt"
    installed = environment / f"installed-{name}.txt"
    if installed.exists() and installed.read_bytes() == wanted.read_bytes():
        return
    print(f"Installing {wanted.relative_to(ROOT)} into {environment.relative_to(ROOT)}", flush=True)
    run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement", wanted)
    shutil.copyfile(wanted, installed)


def silence_news_prompt() -> None:
    overrides = JUPYTER_DATA / "lab" / "settings" / "overrides.json"
    if not overrides.exists():
        overrides.parent.mkdir(parents=True, exist_ok=True)
        settings = {"@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False}}
        overrides.write_text(json.dumps(settings, indent=2) + "\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("environment", choices=("lab", "test", "pao"))
    parser.add_argument("--kernel", choices=kernels.KINDS, default="auto", help="auto takes GoNB if it is on PATH")
    arguments = parser.parse_args()

    if arguments.environment == "lab":
        install("lab", VENV)
        silence_news_prompt()
        # Compile now what cells import, so that the first cell only has to link. This comes before any
        # other build, since Go ends a build by dropping cache entries that have been idle for days.
        go("build", "./pkg/...", "./datasets/...", "./kernel/...")
        print("Kernel:", kernels.register(arguments.kernel, JUPYTER_DATA), flush=True)
    elif arguments.environment == "test":
        install("test", VENV)
    elif sys.version_info >= FIRST_PYTHON_WITHOUT_PAO:
        print("PAO needs Python 3.12 or older, so its test will be skipped. To run it: make test PYTHON=python3.12")
    else:
        install("pao", TOOLS / "pao")


if __name__ == "__main__":
    main()
