"""Jupyter's own conformance checks, and the parts of the protocol that they leave out."""

from typing import Any

import jupyter_kernel_test
import pytest
import zmq

from frontend import HAS_GOPLS, PATIENCE, USE_CHECKOUT, Frontend


@pytest.mark.usefixtures("bundled_kernel")
class TestConformance(jupyter_kernel_test.KernelTests):
    kernel_name = "gonb"
    language_name = "go"
    file_extension = ".go"

    code_hello_world = '%%\nfmt.Println("hello, world")'
    code_stderr = '%%\nfmt.Fprintln(os.Stderr, "oops")'
    code_generate_error = "%%\nnoSuchFunction()"
    code_display_data = [{"code": USE_CHECKOUT + '%%\ndisplay.Markdown("**bold**")', "mime": "text/markdown"}]
    complete_code_samples = ["func f() {}", "%%\nfmt.Println(1)", "!ls"]
    incomplete_code_samples = ["func f() {", "%%\nfor {", "var s = `text"]
    invalid_code_samples = ["func ) (", "x := 1"]

    completion_samples: list[dict[str, Any]] = (
        [{"text": "func zebra() {}\nvar z = zebr", "matches": {"zebra"}}] if HAS_GOPLS else []
    )
    code_inspect_sample = "var n = strings.Count" if HAS_GOPLS else ""

    # The dialect has no pager, last-expression value, history or clearing of output.
    test_pager = test_execute_result = test_history = test_clear_output = None

    def execute_helper(self, code: str, timeout: int = PATIENCE, **options: Any) -> Any:
        """The default of 15 s does not allow for compiling with a cold cache."""
        return super().execute_helper(code, timeout, **options)


def test_heartbeat_and_control_answer_while_a_cell_runs(kernel: Frontend) -> None:
    request = kernel.start("!echo started; sleep 1000")
    with zmq.Context() as context, context.socket(zmq.REQ) as heartbeat:
        heartbeat.connect(f"tcp://{kernel.manager.ip}:{kernel.manager.hb_port}")
        heartbeat.send(b"ping")
        assert heartbeat.poll(PATIENCE * 1000)
        assert heartbeat.recv() == b"ping"
    kernel.client.control_channel.send(kernel.client.session.msg("kernel_info_request"))
    assert kernel.client.get_control_msg(timeout=PATIENCE)["content"]["implementation"] == "bilevel-kernel"
    kernel.manager.interrupt_kernel()
    assert kernel.finish(request).error == "interrupted"


def test_a_failure_aborts_the_cells_queued_behind_it(kernel: Frontend) -> None:
    failing = kernel.start("!echo started; until [ -e go ]; do sleep 0.05; done\n%cd missing")
    queued = kernel.client.execute("!touch ran")
    (kernel.folder / "go").touch()
    assert "missing" in kernel.finish(failing).error
    assert kernel.finish(queued).reply["status"] == "aborted"
    assert not (kernel.folder / "ran").exists()
    assert kernel.printed("!echo later") == "later\n"


def test_silent_requests_show_nothing_and_take_no_number(kernel: Frontend) -> None:
    silent = kernel.finish(kernel.client.execute("!echo hidden; touch ran", silent=True))
    assert silent.outputs == []
    assert (kernel.folder / "ran").exists()
    assert kernel.run("").reply["execution_count"] == 1


def test_user_expressions_are_answered_and_show_nothing(kernel: Frontend) -> None:
    kernel.printed('var n = func() int { fmt.Print("initialised"); return 6 }()')
    values = {"product": "n * 7", "negation": "!(n > 0)", "call": 'strings.Repeat("é", 2) // twice'}
    faults = {"undefined": "missing", "statement": "n := 1", "panic": "[]int{}[n]"}
    run = kernel.finish(kernel.client.execute("", user_expressions=values | faults))
    answers = run.reply["user_expressions"]
    assert (run.reply["status"], run.outputs) == ("ok", [])
    assert answers["product"] == {"status": "ok", "data": {"text/plain": "42"}, "metadata": {}}
    assert [answers[name]["data"]["text/plain"] for name in values] == ["42", "false", "éé"]
    assert [answers[name]["status"] for name in faults] == ["error"] * len(faults)
    assert "undefined: missing" in answers["undefined"]["evalue"]
    assert kernel.printed("%%\nfmt.Print(n)") == "initialised6"


@pytest.mark.parametrize("kind", ["comm_open", "comm_msg", "comm_close"])
def test_an_unknown_comm_is_closed(kernel: Frontend, kind: str) -> None:
    message = kernel.client.session.msg(kind, {"comm_id": "c1", "target_name": "jupyter.widget", "data": {}})
    kernel.client.shell_channel.send(message)
    published = [(output["msg_type"], output["content"]) for output in kernel.collect(message["header"]["msg_id"])]
    assert published == ([] if kind == "comm_close" else [("comm_close", {"comm_id": "c1", "data": {}})])
    request = kernel.client.kernel_info()
    assert kernel.client.get_shell_msg(timeout=PATIENCE)["parent_header"]["msg_id"] == request
