"""Set-up says what is missing, picks the right kernel, and works in a clone made on Windows."""

import json
import os
import shutil
import subprocess
import sys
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


def git(folder: Path, *args: str) -> bytes:
    return subprocess.check_output(["git", *args], cwd=folder)


@pytest.fixture
def windows_clone(tmp_path: Path) -> Path:
    """The last commit, cloned with the default setting of Git for Windows."""
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is no Git checkout")
    git(tmp_path, "clone", "--quiet", "--config", "core.autocrlf=true", str(ROOT), "clone")
    return tmp_path / "clone"


def converted_files(clone: Path) -> list[str]:
    """The files whose bytes on disk are not those that were committed."""
    entries = [entry.split("\t") for entry in git(clone, "ls-files", "--stage", "-z").decode().split("\0") if entry]
    on_disk = git(clone, "hash-object", "--no-filters", "--", *(path for _, path in entries)).decode().split()
    return [path for (stage, path), digest in zip(entries, on_disk, strict=True) if digest not in stage]


def test_a_windows_clone_has_the_committed_bytes(windows_clone: Path) -> None:
    assert converted_files(windows_clone) == []
    # The image copies the whole checkout.
    with_crlf = [line for line in git(windows_clone, "ls-files", "--eol").splitlines() if b"w/crlf" in line or b"w/mixed" in line]
    assert [line for line in with_crlf if b"/testdata/" not in line] == []

    # Without the attributes, this same clone is converted.
    git(windows_clone, "rm", "--quiet", ".gitattributes")
    (windows_clone / "docker/entrypoint.sh").unlink()
    git(windows_clone, "checkout", "--", "docker/entrypoint.sh")
    assert converted_files(windows_clone) == ["docker/entrypoint.sh"]


def test_scripts_run_in_a_windows_clone(windows_clone: Path) -> None:
    subprocess.run(["make", "need-python", f"PYTHON={sys.executable}"], cwd=windows_clone, check=True)
    usage = subprocess.run([windows_clone / "scripts/slurm-local.sh"], capture_output=True, text=True, check=False)
    assert "start|stop" in usage.stderr
    for script in (".ci/run", "docker/entrypoint.sh"):
        subprocess.run(["bash", "-n", script], cwd=windows_clone, check=True)


def test_a_fixture_added_in_a_windows_clone_keeps_its_line_ends(windows_clone: Path) -> None:
    typed = b"one\r\ntwo\r\n"
    for path, stored in {"pkg/format/blp/testdata/new/typed.blp": typed, "scripts/typed.sh": b"one\ntwo\n"}.items():
        (windows_clone / path).parent.mkdir(parents=True, exist_ok=True)
        (windows_clone / path).write_bytes(typed)
        git(windows_clone, "add", path)
        assert git(windows_clone, "cat-file", "blob", f":{path}") == stored
