"""`make notebooks` and the checks on stored notebooks must fail when they should."""

import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook, new_output

from checkout import ROOT
from notebook_checks import commit_faults
from notebooks import METADATA, write_html


def notebook_of(*sources: str) -> NotebookNode:
    return new_notebook(cells=[new_code_cell(source) for source in sources], metadata=METADATA)


def stored(*outputs: NotebookNode) -> NotebookNode:
    return new_notebook(cells=[new_code_cell("%%", execution_count=1, outputs=list(outputs))], metadata=METADATA)


def runner(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, ROOT / "scripts" / "notebooks.py", *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ('%%\nfmt.Println("fine")', None),
        ("%%\nnope()", "undefined: nope"),
        ('%%\npanic("broken")', "panic: broken"),
        ('%%\nfmt.Fprint(os.Stderr, "careful")', "wrote to standard error:\ncareful"),
        ("!false", "wrote to standard error:\nexit status 1"),
    ],
    ids=["good", "compile error", "panic", "standard error", "shell line"],
)
def test_make_notebooks_fails_with_its_cell(tmp_path: Path, cell: str, message: str | None) -> None:
    path = tmp_path / "my notebook.ipynb"
    nbformat.write(notebook_of("%noautoget", cell), path)
    before = path.read_bytes()
    command = ["make", "notebooks", f"NOTEBOOKS={path}", f"HTML={tmp_path / 'my pages'}"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert (result.returncode == 0) == (message is None), result
    assert (message or "1 passed, 0 failed") in result.stdout
    assert (tmp_path / "my pages" / "my notebook.html").exists()
    assert path.read_bytes() == before


def test_refresh_stores_only_notebooks_fit_to_commit(tmp_path: Path) -> None:
    good, leaky = tmp_path / "good.ipynb", tmp_path / "leaky.ipynb"
    nbformat.write(notebook_of("!echo one; sleep 0.2; echo two\n%version\n!echo three"), good)
    nbformat.write(notebook_of("!echo /home/$((1 + 1))/data"), leaky)
    (tmp_path / "torn.ipynb").write_text('{"cells": [')
    before = leaky.read_bytes()
    assert runner("--check", good).returncode == 1

    result = runner("--refresh", "--kernel", "bundled", "--html", tmp_path, tmp_path)
    assert result.returncode == 1
    for expected in ("1 passed, 2 failed", "local path /home/2/data", "not a readable notebook"):
        assert expected in result.stdout
    assert leaky.read_bytes() == before
    outputs = nbformat.read(good, as_version=4).cells[0].outputs
    assert [output.get("text") for output in outputs] == ["one\ntwo\n", None, "three\n"]
    assert runner("--check", good).returncode == 0


def test_a_cell_that_hangs_fails(tmp_path: Path) -> None:
    nbformat.write(notebook_of("!sleep 1000"), tmp_path / "slow.ipynb")
    result = runner("--cell-timeout", "1", "--kernel", "bundled", "--html", tmp_path, tmp_path)
    assert result.returncode == 1
    assert "timed out" in result.stdout


def test_no_notebook_is_not_a_pass(tmp_path: Path) -> None:
    result = runner(tmp_path)
    assert result.returncode == 2
    assert "no notebook" in result.stderr


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("x" * 1_000_000, "over the limit"),
        ("at /tmp/gonb_1/main.go", "local path /tmp/gonb_1/main.go"),
        ('<a href="file:///Users/ada/x">', "local path /Users/ada/x"),
        (r"C:\Users\ada", "local path"),
        (f"in {ROOT}", "local path"),
        ("https://example.org/home/page, data/tmp/file and <i>root</i>", None),
        ('<img src="data:image/png;base64,/tmp/AAAA">', None),
    ],
    ids=["size", "temporary", "macOS", "Windows", "checkout", "not paths", "base64"],
)
def test_what_may_be_committed(text: str, fault: str | None) -> None:
    faults = list(commit_faults(stored(new_output("display_data", {"text/html": text, "image/png": "/tmp/AAA"}))))
    assert [fault is not None and fault in found for found in faults] == ([True] if fault else [])


def test_html_keeps_a_figures_description(tmp_path: Path) -> None:
    figure = new_output("display_data", {"image/png": "AAAA"}, metadata={"image/png": {"alt": 'x "<" y'}})
    write_html(stored(figure), tmp_path / "page.html")
    assert """alt='x "&lt;" y'""" in (tmp_path / "page.html").read_text(encoding="utf-8")
