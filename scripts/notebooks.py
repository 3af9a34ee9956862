"""Execute notebooks headless and write them as HTML. A cell that fails or writes to standard error fails the run."""

import argparse
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import IO, Any

import nbformat
from nbclient.exceptions import CellExecutionError
from nbconvert import HTMLExporter
from nbconvert.preprocessors import ExecutePreprocessor
from nbformat import NotebookNode

import kernels
from checkout import NOTEBOOKS, ROOT
from notebook_checks import code_cells, commit_faults, run_faults

# Stored the same way whichever kernel ran it, so that a refresh changes only outputs.
METADATA = {
    "kernelspec": {"name": kernels.NAME, "display_name": "Go (gonb)", "language": "go"},
    "language_info": {"name": "go", "file_extension": ".go", "mimetype": "text/x-go"},
}

# nbconvert's own template leaves out a figure's alternative text.
TEMPLATE = """
{%- extends "lab/index.html.j2" -%}
{%- block data_png scoped -%}
{%- set alt = output | get_metadata("alt", "image/png") or "" -%}
{{ super() | replace("<img ", '<img alt="' ~ alt | forceescape | string ~ '" ', 1) }}
{%- endblock data_png -%}
"""


class Executor(ExecutePreprocessor):
    """Keeps the kernel's own log off the terminal: GoNB's is long even when all goes well."""

    kernel_log: IO[str]

    def setup_kernel(self, **options: Any) -> Any:
        return super().setup_kernel(stderr=self.kernel_log, **options)


def join_adjacent_text(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Undo the chance split of text into messages. nbconvert's own option would move text past displays."""
    joined: list[NotebookNode] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def execute(notebook: NotebookNode, folder: Path, cell_timeout: int) -> list[str]:
    """Run the notebook in place, up to its first failure, and return what went wrong."""
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    executor = Executor(kernel_name=kernels.NAME, timeout=cell_timeout or None, record_timing=False)
    with tempfile.TemporaryFile("w+", errors="replace") as executor.kernel_log:
        try:
            executor.preprocess(notebook, {"metadata": {"path": str(folder)}})
        except CellExecutionError as error:
            return list(run_faults(notebook)) or [str(error)]
        except (RuntimeError, TimeoutError) as error:  # the kernel died, or a cell took too long
            executor.kernel_log.seek(0)
            return [*run_faults(notebook), str(error), executor.kernel_log.read()]
    for _, cell in code_cells(notebook):
        cell.outputs = join_adjacent_text(cell.outputs)
    notebook.metadata.update(nbformat.from_dict(METADATA))
    return list(run_faults(notebook))


def write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_html(notebook: NotebookNode, path: Path) -> None:
    exporter = HTMLExporter(raw_template=TEMPLATE)
    page, _ = exporter.from_notebook_node(notebook, {"metadata": {"name": path.stem}})
    write_whole(path, page)


def find_faults(path: Path, options: argparse.Namespace) -> list[str]:
    try:
        notebook = nbformat.read(path, as_version=4)
        nbformat.validate(notebook)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError) as error:
        return [f"it is not a readable notebook: {error}"]
    if options.check:
        return list(commit_faults(notebook))

    faults = execute(notebook, path.parent, options.cell_timeout)
    write_html(notebook, options.html / f"{path.stem}.html")
    if options.refresh and not faults:
        faults = list(commit_faults(notebook))
        if not faults:
            write_whole(path, nbformat.writes(notebook) + "\n")
    return faults


def report(path: Path, options: argparse.Namespace) -> bool:
    """Process one notebook, print how it went and return whether it passed."""
    start = time.monotonic()
    faults = find_faults(path, options)
    duration = "" if options.check else f" ({time.monotonic() - start:.0f} s)"
    lines = [f"{'FAIL' if faults else 'ok  '} {path.name}{duration}", *faults]
    # One write, so that the reports of two workers do not mix.
    print("\n".join(lines) + "\n", end="", flush=True)
    return not faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[NOTEBOOKS], help="notebooks, or folders of them")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--refresh", action="store_true", help="store the outputs in each notebook that passes")
    mode.add_argument("--check", action="store_true", help="execute nothing; check that they are fit to commit")
    parser.add_argument("--html", type=Path, default=ROOT / "build" / "notebooks", help="the folder for the HTML")
    parser.add_argument("--kernel", choices=kernels.KINDS, help="use this kernel and not the registered one")
    parser.add_argument("--cell-timeout", type=int, default=1800, metavar="SECONDS", help="0 for no limit")
    options = parser.parse_args()

    paths = [found for path in options.paths for found in (sorted(path.glob("*.ipynb")) if path.is_dir() else [path])]
    if not paths:
        parser.error(f"no notebook in {', '.join(map(str, options.paths))}")
    # Stored outputs hold timings, so those notebooks get the machine to themselves.
    workers = 1 if options.refresh else min(len(paths), os.cpu_count() or 1, 4)
    with kernels.selected(options.kernel), ProcessPoolExecutor(workers) as pool:
        passed = list(pool.map(partial(report, options=options), paths))
    print(f"notebooks: {sum(passed)} passed, {len(passed) - sum(passed)} failed")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
