"""What the kernel must survive. After each test, the fixture checks that no process or folder is left."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest
import zmq
from jupyter_client.session import Session

from frontend import PATIENCE, USE_CHECKOUT, Frontend, assert_nothing_left, eventually, needs_gopls, processes_of

ENDLESS = '%%\nfmt.Println("started")\nfor { time.Sleep(time.Millisecond) }'
# It ignores interrupts, and has a child.
STUBBORN = ENDLESS.replace("%%", '%%\nsignal.Ignore(os.Interrupt)\nexec.Command("sleep", "1000").Start()')


def assert_still_works(kernel: Frontend) -> None:
    assert kernel.printed('%%\nfmt.Print("alive")') == "alive"


def test_only_rightly_signed_messages_are_obeyed(kernel: Frontend) -> None:
    def frames(key: bytes, word: str) -> list[bytes]:
        session = Session(key=key)
        return list(session.serialize(session.msg("execute_request", {"code": f"!echo {word} >> ran"})))

    key = kernel.client.session.key
    genuine = frames(key, "genuine")
    altered = [frame.replace(b"original", b"altered") for frame in frames(key, "original")]
    rejected = [frames(b"another key", "forged"), frames(b"", "unsigned"), altered, genuine, genuine[:3], [b"noise"]]
    with zmq.Context() as context, context.socket(zmq.DEALER) as shell:
        shell.connect(f"tcp://{kernel.manager.ip}:{kernel.manager.shell_port}")
        for message in [genuine, *rejected, frames(key, "last")]:
            shell.send_multipart(message)
        for _ in range(2):
            assert shell.poll(PATIENCE * 1000)
            shell.recv_multipart()
    assert (kernel.folder / "ran").read_text() == "genuine\nlast\n"
    assert kernel.log.read_text().count("rejected a message") == len(rejected)


def test_a_wrongly_signed_shutdown_is_ignored(kernel: Frontend) -> None:
    stranger = Session(key=b"another key")
    stranger.send(kernel.client.control_channel.socket, "shutdown_request", {"restart": False})
    assert eventually(lambda: "wrongly signed" in kernel.log.read_text())
    assert_still_works(kernel)


def test_a_panic_names_its_lines_and_keeps_the_declarations(kernel: Frontend) -> None:
    run = kernel.run('//go:noinline\nfunc check(n int) {\n\tif n < 0 { panic("negative") }\n}\n%%\ncheck(-1)')
    assert run.error == "exit status 2"
    for expected in ("panic: negative", "\tCell[1]:3", "\tCell[1]:6"):
        assert expected in run.stream("stderr")
    kernel.printed("%%\ncheck(1)")


@pytest.mark.parametrize(
    "cell", [ENDLESS, STUBBORN, "!echo started; sleep 1000\n!touch ran"], ids=["go", "stubborn", "shell"]
)
def test_an_endless_cell_is_interrupted(kernel: Frontend, cell: str) -> None:
    idle = processes_of(kernel.scratch)
    request = kernel.start(cell)
    assert processes_of(kernel.scratch) > idle
    kernel.manager.interrupt_kernel()
    assert kernel.finish(request).error == "interrupted"
    assert eventually(lambda: processes_of(kernel.scratch) == idle, seconds=30)
    assert not (kernel.folder / "ran").exists()
    assert_still_works(kernel)


def test_a_cell_that_handles_the_interrupt_succeeds(kernel: Frontend) -> None:
    request = kernel.start(
        "%%\nctx, _ := signal.NotifyContext(context.Background(), os.Interrupt)\n"
        'fmt.Println("started")\n<-ctx.Done()\nfmt.Print("best so far")'
    )
    kernel.manager.signal_kernel(signal.SIGINT)  # as front ends do that send no interrupt message
    run = kernel.finish(request)
    assert (run.reply["status"], run.stream("stdout")) == ("ok", "best so far")


def test_an_interrupt_with_nothing_running_is_harmless(kernel: Frontend) -> None:
    kernel.client.control_channel.send(kernel.client.session.msg("interrupt_request"))
    assert kernel.client.get_control_msg(timeout=PATIENCE)["content"]["status"] == "ok"
    assert_still_works(kernel)


def test_a_flood_of_text_is_cut_and_keeps_its_end(kernel: Frontend) -> None:
    run = kernel.run('%%\nline := strings.Repeat("€", 333)\nfor range 100_000 { fmt.Println(line) }\nfmt.Print("end")')
    text = run.stream("stdout")
    assert run.reply["status"] == "ok"
    assert 1_000_000 < len(text.encode()) < 1_100_000
    assert set(text.removesuffix("end")) == {"€", "\n"}
    assert text.endswith("end")
    assert "bytes of stdout left out" in run.stream("stderr")
    assert_still_works(kernel)


def test_an_endless_flood_is_interrupted(kernel: Frontend) -> None:
    request = kernel.client.execute("!yes")
    kernel.collect(request, until_text="This cell has printed")
    kernel.manager.interrupt_kernel()
    assert kernel.finish(request).error == "interrupted"
    assert_still_works(kernel)


def test_a_flood_of_displays_is_cut(kernel: Frontend) -> None:
    run = kernel.run(USE_CHECKOUT + '%%\nfor range 2500 { display.Markdown("again") }')
    assert len(run.of_type("display_data")) == 2000
    assert "500 displays left out" in run.stream("stderr")


def test_noise_in_the_display_pipe_does_not_block_the_cell(kernel: Frontend) -> None:
    run = kernel.run('%%\nos.WriteFile(os.Getenv("GONB_PIPE"), bytes.Repeat([]byte{1}, 1<<20), 0)\nfmt.Print("done")')
    assert run.stream("stdout") == "done"
    assert "display pipe is unreadable" in run.stream("stderr")


@pytest.mark.parametrize("killed", [False, True], ids=["asked", "killed"])
def test_a_restart_ends_the_running_cell_and_forgets_all(kernel: Frontend, killed: bool) -> None:
    kernel.start("const known = 1\n" + STUBBORN)
    processes, [folder] = processes_of(kernel.scratch), kernel.scratch.iterdir()
    kernel.client.stop_channels()
    kernel.manager.restart_kernel(now=killed)
    kernel.connect()
    assert eventually(lambda: not folder.exists() and processes.isdisjoint(processes_of(kernel.scratch)), seconds=30)
    run = kernel.run("var _ = known")
    assert run.error.startswith("Cell[1]:1:9: undefined: known")


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL], ids=["TERM", "KILL"])
def test_a_signal_during_a_build_leaves_nothing(kernel: Frontend, ending: signal.Signals) -> None:
    slow_tool = kernel.folder / "slow"
    slow_tool.write_text('#!/bin/sh\ntouch "$GONB_DIR/building"\nsleep 1000\n')
    slow_tool.chmod(0o755)
    kernel.client.execute(f"%goflags \"-toolexec='{slow_tool}'\"\n%%\nprintln()")
    assert eventually((kernel.folder / "building").exists)
    kernel.manager.signal_kernel(ending)
    assert_nothing_left(kernel.scratch)


@needs_gopls
def test_a_killed_kernel_takes_its_language_server_along(kernel: Frontend) -> None:
    kernel.client.complete("var x = le", reply=True, timeout=PATIENCE)
    assert "gopls" in [process.name() for process in processes_of(kernel.scratch)]
    [leader] = [process for process in processes_of(kernel.scratch) if process.name() == "bilevel-kernel"]
    leader.kill()
    assert_nothing_left(kernel.scratch)


@pytest.mark.usefixtures("bundled_kernel")
def test_the_kernel_ends_when_jupyter_dies(tmp_path: Path) -> None:
    jupyter = (
        "import os, pathlib, sys; from frontend import Frontend\n"
        "Frontend(pathlib.Path(sys.argv[1])).start('!echo started; sleep 1000'); os._exit(0)"
    )
    search_path = f"import sys; sys.path = {sys.path!r}\n"
    subprocess.run([sys.executable, "-c", search_path + jupyter, tmp_path], check=True, timeout=PATIENCE)
    assert_nothing_left(tmp_path / "my temp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "unexpected end"),
        ('{"transport": "udp"}', "not tcp or ipc"),
        ('{"transport": "tcp"}', "ip is missing"),
        ('{"transport": "tcp", "ip": "127.0.0.1", "key": "k", "signature_scheme": "hmac-md5"}', "not hmac-sha256"),
    ],
)
def test_a_bad_connection_file_is_named(bundled_kernel: Path, tmp_path: Path, text: str, message: str) -> None:
    path = tmp_path / "connection.json"
    path.write_text(text)
    result = subprocess.run(
        [bundled_kernel, "serve", path], capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    assert result.returncode == 1
    assert message in result.stderr
    assert str(path) in result.stderr
