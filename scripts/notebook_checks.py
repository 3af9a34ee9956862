"""What can be wrong with a notebook that has run, and with one that is to be committed."""

import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import kernels
from checkout import ROOT

MAX_BYTES = 1_000_000

_FOLDERS = "|".join(["home", "Users", "root", "tmp", "private", "var/folders", "mnt", "opt", "usr/local/go"])
_OWN_FOLDERS = "".join(f"|{re.escape(str(path))}\\b" for path in (ROOT, Path.home()) if path != path.parent)
# The look-behind passes over the same words inside a URL or a relative path.
_LOCAL_PATH = re.compile(rf"(?<![\w.+<-])(?:/(?:{_FOLDERS})/|[A-Z]:\\Users\\{_OWN_FOLDERS})[^\s\"'<]*")
_BINARY_TYPES = ("image/png", "image/jpeg", "application/pdf")


def code_cells(notebook: NotebookNode) -> Iterator[tuple[str, NotebookNode]]:
    """Yield each code cell that is not empty, with the label that its prompt has after a full run."""
    cells = (cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip())
    for number, cell in enumerate(cells, start=1):
        yield f"cell [{number}]", cell


def run_faults(notebook: NotebookNode) -> Iterator[str]:
    """Yield the errors, and whatever went to standard error: a failed shell line shows only there."""
    for label, cell in code_cells(notebook):
        for output in cell.outputs:
            if output.output_type == "error":
                yield f"{label} failed:\n" + "\n".join(output.traceback or [output.evalue])
            elif output.output_type == "stream" and output.name == "stderr":
                yield f"{label} wrote to standard error:\n{output.text.rstrip()}"


def commit_faults(notebook: NotebookNode) -> Iterator[str]:
    """Yield the reasons not to commit the notebook as it is."""
    yield from run_faults(notebook)
    if notebook.metadata.get("kernelspec", {}).get("name") != kernels.NAME:
        yield f"its kernel is not {kernels.NAME}"
    if (size := len(nbformat.writes(notebook).encode())) > MAX_BYTES:
        yield f"it has {size:,} bytes, over the limit of {MAX_BYTES:,}"
    if unexecuted := [label for label, cell in code_cells(notebook) if cell.execution_count is None]:
        yield f"{unexecuted[0]} has not been run: make refresh-notebooks"
    for path in sorted({match for text in _texts(notebook) for match in _LOCAL_PATH.findall(text)}):
        yield f"it holds the local path {path}"


def _texts(node: object) -> Iterator[str]:
    if isinstance(node, str):
        yield re.sub(r";base64,[\w+/=\s]+", "", node)
    elif isinstance(node, list):
        for item in node:
            yield from _texts(item)
    elif isinstance(node, dict):
        yield from _texts([value for key, value in node.items() if key not in _BINARY_TYPES])
