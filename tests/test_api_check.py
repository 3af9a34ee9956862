"""The comparison with the released API fails on a break, and on nothing else."""

import subprocess
from pathlib import Path

import pytest

from checkout import ROOT

RELEASED = {
    "go.mod": "module toy.example/toy\n\ngo 1.26\n",
    "internal/tree/tree.go": "package tree\n\ntype Node struct{}\n",
    "pkg/solve/solve.go": 'package solve\n\nimport "toy.example/toy/internal/tree"\n\n'
    "type Run struct {\n\tGap  float64\n\troot tree.Node\n}\n\nfunc Solve(limit int) {}\n",
    "pkg/model/model.go": "package model\n\ntype Var int\n",
}


def git(folder: Path, *args: str) -> str:
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    return subprocess.check_output(["git", *identity, *args], cwd=folder, text=True).strip()


def edit(path: Path, old: str, new: str) -> None:
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def check(module: Path, commit: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([ROOT / "scripts/check-api.sh", commit], cwd=module, capture_output=True, text=True, check=False)


@pytest.fixture
def module(tmp_path: Path) -> Path:
    """A module whose release is the commit before the last."""
    folder = tmp_path / "a module"
    for name, text in RELEASED.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    git(folder, "init", "--quiet")
    git(folder, "add", ".")
    git(folder, "commit", "--quiet", "--message=Release")
    git(folder, "commit", "--quiet", "--allow-empty", "--message=Go on")
    return folder


def test_additions_and_moved_internal_packages_pass(module: Path) -> None:
    git(module, "mv", "internal", "pkg/internal")
    edit(module / "pkg/solve/solve.go", "toy/internal", "toy/pkg/internal")
    edit(module / "pkg/solve/solve.go", "Gap ", "Gap, Bound")
    result = check(module, git(module, "rev-parse", "HEAD~"))
    assert result.returncode == 0, result.stderr
    assert "is compatible" in result.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("limit int", "limit int64", "Solve: changed"),
        ("Gap ", "gap ", "Run.Gap: removed"),
        ("limit int", "limit nonsense", "nonsense"),
    ],
)
def test_a_break_fails(module: Path, old: str, new: str, message: str) -> None:
    edit(module / "pkg/solve/solve.go", old, new)
    result = check(module, git(module, "rev-parse", "HEAD~"))
    assert result.returncode != 0
    assert message in result.stderr


def test_a_shallow_clone_is_compared_too(module: Path, tmp_path: Path) -> None:
    git(tmp_path, "clone", "--quiet", "--depth=1", module.as_uri(), "shallow")
    clone = tmp_path / "shallow"
    git(clone, "rm", "--quiet", "-r", "pkg/model")
    result = check(clone, git(module, "rev-parse", "HEAD~"))
    assert result.returncode != 0
    assert "pkg/model: removed" in result.stderr
    assert git(clone, "rev-list", "--count", "--all") == "1"

    result = check(clone, "1" * 40)
    assert result.returncode != 0
    assert "neither this clone nor its origin" in result.stderr
