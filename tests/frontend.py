"""A Jupyter front end for tests, on Jupyter's own client library."""

import os
import shutil
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
import pytest
from jupyter_client.manager import KernelManager

from checkout import ROOT, jupyter_environment

Message = dict[str, Any]

# Long enough for a cold build on a busy machine. Nothing waits this long unless it is broken.
PATIENCE = 180

USE_CHECKOUT = f'!*rm -f go.work && go work init . "{ROOT}"\n%noautoget\n'

HAS_GOPLS = shutil.which("gopls", path=jupyter_environment()["PATH"]) is not None
needs_gopls = pytest.mark.skipif(not HAS_GOPLS, reason="gopls is not installed: make gopls")


def eventually(condition: Callable[[], object], seconds: float = PATIENCE) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.02)
    return True


def processes_of(scratch: Path) -> set[psutil.Process]:
    """Return the kernel with this temporary folder and its descendants, even orphans: they inherit TMPDIR."""
    everything = psutil.process_iter(["environ"])
    return {process for process in everything if (process.info["environ"] or {}).get("TMPDIR") == str(scratch)}


def assert_nothing_left(scratch: Path) -> None:
    eventually(lambda: not processes_of(scratch) and not any(scratch.iterdir()), seconds=30)
    assert processes_of(scratch) == set()
    assert list(scratch.iterdir()) == []


@dataclass
class Run:
    """What a cell gave."""

    reply: Message
    outputs: list[Message]

    def of_type(self, kind: str) -> list[Message]:
        return [output["content"] for output in self.outputs if output["msg_type"] == kind]

    def stream(self, name: str) -> str:
        return "".join(content["text"] for content in self.of_type("stream") if content["name"] == name)

    @property
    def error(self) -> str:
        assert self.reply["status"] == "error", self
        assert [content["traceback"] for content in self.of_type("error")] == [self.reply["traceback"]]
        return "\n".join(self.reply["traceback"])


class Frontend:
    """A kernel with its own working and temporary folders, both with a space in their names."""

    def __init__(self, home: Path, **variables: str) -> None:
        self.folder, self.scratch, self.log = home / "my notebooks", home / "my temp", home / "kernel.log"
        self.folder.mkdir()
        self.scratch.mkdir()
        self._log_file = self.log.open("w")
        self.manager = KernelManager(kernel_name="gonb", shutdown_wait_time=PATIENCE)
        environment = {**os.environ, "TMPDIR": str(self.scratch), **variables}
        self.manager.start_kernel(cwd=str(self.folder), env=environment, stderr=self._log_file)
        self.connect()

    def connect(self) -> None:
        self.client = self.manager.client()
        self.client.start_channels(hb=False)
        self.client.wait_for_ready(timeout=PATIENCE)

    def close(self) -> None:
        self.client.stop_channels()
        if self.manager.has_kernel:
            self.manager.shutdown_kernel()
        self._log_file.close()
        assert "DATA RACE" not in self.log.read_text()

    def collect(self, request: str, until_text: str | None = None) -> list[Message]:
        """Return the outputs of a request, up to its end or to a printed text."""
        outputs: list[Message] = []
        while True:
            message = self.client.get_iopub_msg(timeout=PATIENCE)
            if message["parent_header"].get("msg_id") != request:
                continue
            if message["content"].get("execution_state") == "idle":
                assert until_text is None, outputs
                return outputs
            if message["msg_type"] not in ("status", "execute_input"):
                outputs.append(message)
            if until_text and until_text in message["content"].get("text", ""):
                return outputs

    def finish(self, request: str) -> Run:
        outputs = self.collect(request)
        while (reply := self.client.get_shell_msg(timeout=PATIENCE))["parent_header"]["msg_id"] != request:
            continue
        return Run(reply["content"], outputs)

    def run(self, code: str) -> Run:
        return self.finish(self.client.execute(code))

    def printed(self, code: str) -> str:
        """Run a cell that must succeed with nothing on standard error, and return its standard output."""
        run = self.run(code)
        assert (run.reply["status"], run.stream("stderr")) == ("ok", ""), run
        return run.stream("stdout")

    def start(self, code: str) -> str:
        """Start a cell, and return its request once it has printed 'started'."""
        request: str = self.client.execute(code)
        self.collect(request, until_text="started")
        return request
