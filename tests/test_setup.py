"""Set-up says what is missing, and picks the right kernel."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import kernels
from checkout import ROOT


def add_program(folder: Path, name: str, script: str) -> None:
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)


@pytest.mark.parametrize("target", ["lab", "notebooks", "test"])
@pytest.mark.parametrize(
    ("go", "python", "message"),
    [
        (None, "exit 0", "Go is not on PATH. Install Go"),
        ("echo go.mod requires a newer go; exit 1", "exit 0", "This Go cannot build the project"),
        ("exit 0", None, "older than Python 3.10"),
        ("exit 0", 'case "$2" in *ensurepip*) exit 1; esac', "python3-venv"),
    ],
    ids=["no Go", "old Go", "no Python", "no venv"],
)
def test_make_says_what_to_install(
    tmp_path: Path, target: str, go: str | None, python: str | None, message: str
) -> None:
    for name, script in (("go", go), ("python3", python)):
        if script:
            add_program(tmp_path, name, script)
    command = [str(shutil.which("make")), target]
    result = subprocess.run(command, cwd=ROOT, env={"PATH": str(tmp_path)}, capture_output=True, text=True, check=False)
    assert result.returncode != 0
    assert message in result.stderr


def test_gonb_is_registered_when_on_path(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    tools, data_dir = tmp_path / "tools", tmp_path / "jupyter data"
    tools.mkdir()
    spec = json.dumps({"display_name": "Go (gonb)", "env": {}})
    folder = '"$JUPYTER_DATA_DIR/kernels/gonb"'
    add_program(tools, "gonb", f"[ \"$1\" = --install ] && mkdir -p {folder} && echo '{spec}' > {folder}/kernel.json")
    add_program(tools, "goimports", "")
    monkeypatch.setenv("PATH", f"{tools}{os.pathsep}{os.environ['PATH']}")

    assert kernels.register("auto", data_dir) == "Go (gonb)"
    assert json.loads((data_dir / "kernels/gonb/kernel.json").read_text())["env"] == {"CGO_ENABLED": "0"}
    assert kernels.register("bundled", data_dir) == "Go (bilevel kernel)"

    (tools / "goimports").unlink()
    monkeypatch.setenv("PATH", str(tools))
    with pytest.raises(SystemExit, match="goimports must be on PATH"):
        kernels.register("auto", data_dir)


def test_the_pins_follow_their_sources() -> None:
    sources = sorted((ROOT / "requirements").glob("*.in"))
    assert sources
    for source in sources:
        wanted = {line for line in source.read_text().splitlines() if "==" in line}
        assert wanted <= set(source.with_suffix(".txt").read_text().splitlines())
