"""Time warm notebook cells, from request to idle: one that prints, one that solves, one that also plots."""

import argparse
import statistics
import subprocess
import sys
import time

from jupyter_client.blocking.client import BlockingKernelClient
from jupyter_client.manager import start_new_kernel

import kernels
from checkout import ROOT

SETUP = """!*rm -f go.work && go work init . "$GONB_DIR"
%noautoget
import (
    "stackelberg.example/bilevel/datasets"
    "stackelberg.example/bilevel/pkg/bilevel"
    "stackelberg.example/bilevel/pkg/plots"
)
"""
SOLVE = """
p := bilevel.Must(datasets.Load("moore-bard-1990-ex1"))
fmt.Println(bilevel.Must(bilevel.Solve(context.Background(), p, bilevel.Options{})).Objective)
"""
CELLS = {"print": "", "solve": SOLVE, "plot": SOLVE + "plots.Plane(p).Show()"}


def time_cell(client: BlockingKernelClient, code: str) -> float:
    start = time.perf_counter()
    reply = client.execute_interactive(code, output_hook=lambda _: None, timeout=600)["content"]
    if reply["status"] != "ok":
        sys.exit("\n".join(["A cell failed:", *reply["traceback"]]))
    return time.perf_counter() - start


def measure(rounds: int) -> dict[str, float]:
    """Return each cell's median seconds. The cells take turns, so that a change in load touches all alike."""
    manager, client = start_new_kernel(kernel_name=kernels.NAME, cwd=str(ROOT), stderr=subprocess.DEVNULL)
    seconds: dict[str, list[float]] = {name: [] for name in CELLS}
    try:
        time_cell(client, SETUP)
        for _ in range(1 + rounds):
            for name, body in CELLS.items():
                # The number is new each time, or Go would skip the compilation.
                seconds[name].append(time_cell(client, f"%%\nfmt.Println({time.time_ns()})\n{body}"))
    finally:
        client.stop_channels()
        manager.shutdown_kernel()
    return {name: statistics.median(times[1:]) for name, times in seconds.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kernel", choices=kernels.KINDS, default="auto")
    parser.add_argument("--rounds", type=int, default=15, help="timed runs of each cell, after one to warm up")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    with kernels.selected(options.kernel):
        medians = measure(options.rounds)
    for name, median in medians.items():
        print(f"{name:5}  {median:.3f} s  {median / medians['print']:.2f} x print")


if __name__ == "__main__":
    main()
