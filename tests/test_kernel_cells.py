"""The cell dialect, as a notebook's author meets it."""

import base64
import shutil
from pathlib import Path

import pytest

from frontend import PATIENCE, USE_CHECKOUT, Frontend, assert_nothing_left, needs_gopls

DISPLAY = USE_CHECKOUT + 'import "stackelberg.example/bilevel/pkg/display"\n'

# A program that writes frames to the pipe by itself, and never waits for the kernel.
SEND = """
type frame struct { Data map[string]any; DisplayID string }
var pipe = sync.OnceValue(func() *gob.Encoder {
    file, _ := os.OpenFile(os.Getenv("GONB_PIPE"), os.O_WRONLY, 0)
    return gob.NewEncoder(file)
})
func send(id, mime string, payload any) { pipe().Encode(frame{map[string]any{mime: payload}, id}) }
"""


def test_declarations_last_and_values_do_not(kernel: Frontend) -> None:
    first = "var count = 1\ntype box[T any] struct{ v T }\nfunc (b *box[T]) get() T { return b.v }\n"
    assert kernel.printed(first + "%%\ncount = 5\nfmt.Println(count)") == "5\n"
    assert kernel.printed("%%\nfmt.Println(count, (&box[int]{2}).get())") == "1 2\n"
    again = "func (b *box[T]) get() int { return 7 }\n%%\nfmt.Println((&box[int]{2}).get())"
    assert kernel.printed(again) == "7\n"


def test_a_cell_that_does_not_compile_changes_nothing(kernel: Frontend) -> None:
    kernel.printed("func f() int { return 1 }")
    error = kernel.run('!true\nfunc f() int { return 2 }\n%%\nfmt.Println("é", nope)').error
    assert error.splitlines() == ["Cell[2]:4:19: undefined: nope", '    fmt.Println("é", nope)', " " * 21 + "^"]
    assert kernel.printed("%%\nfmt.Println(f())") == "1\n"


def test_errors_point_at_the_cell_they_are_in(kernel: Frontend) -> None:
    kernel.printed("var (\n\ta = 1\n\tb = a + 1\n)")
    assert kernel.run('var a = "one"').error.startswith("Cell[1]:3:6: invalid operation")
    assert kernel.run("\nfmt.Println(1)").error.startswith("Cell[3]:2:1: expected declaration")
    twice = kernel.run("func f() {}\nfunc f() {}").error
    assert twice.startswith("Cell[4]:2:6: f redeclared")
    assert twice.endswith("Cell[4]:1:6: other declaration of f")
    assert kernel.run("%%\nos.Exit(3)").error == "exit status 3"


def test_imports_are_found_remembered_and_pruned(kernel: Frontend) -> None:
    assert kernel.printed('import "math/rand/v2"\nimport str "strings"\n%%\nfmt.Println(math.Sqrt(4))') == "2\n"
    assert kernel.printed('%%\nfmt.Println(rand.IntN(1), str.ToUpper("a"))') == "0 A\n"
    assert kernel.printed("%%\nstr := struct{ N int }{3}\nfmt.Println(str.N)") == "3\n"
    assert "undefined: model" in kernel.run("%noautoget\nvar _ = model.NoSuchName").error
    assert kernel.printed(USE_CHECKOUT + "%%\nfmt.Println(math.IsInf(model.Inf, 1))") == "true\n"


def test_a_local_module_named_unlike_its_path(kernel: Frontend) -> None:
    library = kernel.folder / "library"
    library.mkdir()
    (library / "go.mod").write_text("module local.example/words\n\ngo 1.26\n")
    (library / "greet.go").write_text('package greet\n\nconst Word = "hello"\n')
    kernel.run("%env GOPROXY off")
    cell = 'import "local.example/words"\n%%\nfmt.Println(greet.Word)'
    kernel.printed('!*go work init . "$GONB_DIR/library"')
    assert kernel.printed(cell) == "hello\n"
    (library / "greet.go").write_text('package greet\n\nconst Word = "edited"\n')
    assert kernel.printed(cell) == "edited\n"

    # Without the workspace, it takes `go get` to turn the replacement into a requirement.
    kernel.printed("%goworkfix\n!*rm go.work")
    cell = cell.replace("import", "import greet")
    assert "not required" in kernel.run("%noautoget\n" + cell).error
    assert kernel.printed("%autoget\n" + cell) == "edited\n"


def test_shell_lines_run_first_and_do_not_fail_the_cell(kernel: Frontend) -> None:
    lines = kernel.printed('%%\nfmt.Println("go")\n!pwd\n//gonb:!*ls \\\n go.mod\n!echo "$GONB_DIR"').splitlines()
    assert lines == [str(kernel.folder), "go.mod", str(kernel.folder), "go"]
    run = kernel.run("!exit 4")
    assert (run.reply["status"], run.stream("stderr")) == ("ok", "exit status 4\n")
    assert kernel.printed("!cat") == ""
    assert kernel.printed("%%bash\nx=2\necho $((x + 1))") == "3\n"
    assert kernel.printed("%%script tr a-z A-Z\n!abc") == "!ABC\n"


def test_arguments_environment_and_folder(kernel: Frontend) -> None:
    (kernel.folder / "sub folder").mkdir()
    assert kernel.printed('%env WORD "a $b"') == 'Set: WORD="a $b"\n'
    kernel.printed('%cd "sub folder"')
    show = (
        'func show() { dir, _ := os.Getwd(); fmt.Printf("%q %s %s", os.Args[1:], os.Getenv("WORD"), path.Base(dir)) }'
    )
    assert kernel.printed(show + '\n%exec show x "y z"') == '["x" "y z"] a $b sub folder'
    assert kernel.printed('var n = flag.Int("n", 0, "")\n%% -n=3\nfmt.Print(*n)') == "3"
    assert kernel.printed('var who = "nobody"\n%goflags "-ldflags=-X main.who=me"\n%%\nfmt.Print(*n, who)') == "0me"


def test_files_are_written_and_output_captured(kernel: Frontend) -> None:
    kernel.printed("%%writefile data.txt\n%one")
    kernel.printed("%%writefile -a $GONB_DIR/data.txt\n!two\n")
    assert (kernel.folder / "data.txt").read_text() == "%one\n!two\n"
    assert kernel.printed("%capture out.txt\n!echo kept") == "kept\n"
    kernel.printed("!echo not kept")
    assert (kernel.folder / "out.txt").read_text() == "kept\n"


def test_list_remove_and_reset(kernel: Frontend) -> None:
    def listed() -> str:
        return str(kernel.run("%ls").of_type("display_data")[0]["data"]["text/plain"])

    kernel.printed("const (a = iota; b)\ntype T int\nfunc (T) M() {}")
    assert listed() == "type T\nconst a, b\nfunc T~M\n"
    assert kernel.printed("%rm a T~M\n%%\nfmt.Print(b)") == "1"
    assert listed() == "type T\nconst b\n"
    assert "undefined: b" in kernel.run("%reset\nvar c = b").error


def test_test_cells_run_their_own_tests(kernel: Frontend) -> None:
    failing = kernel.run('%test\nfunc TestOld(t *testing.T) {\n\tt.Error("wrong")\n}')
    assert failing.error == "exit status 1"
    assert "Cell[1]:3: wrong" in failing.stream("stdout")
    assert "--- PASS: TestNew" in kernel.printed("%test\nfunc TestNew(t *testing.T) {}")
    assert kernel.printed("%%\nfmt.Print(1)") == "1"


def test_bad_commands_are_clear_errors(kernel: Frontend) -> None:
    for cell, message in {
        "\n%wasm": ":2: %wasm: this kernel has no such command",
        "%env X": "expected NAME VALUE",
        '%args "open': "quote is not closed",
        "%cd missing": "missing: no such file",
        "%goworkfix": "there is no go.work",
        "%%writefile": "expected one file",
        "\n%%bash": "must be the first line",
        "var s = `\n!touch ran\n`": ":2: indent this line",
    }.items():
        assert message in kernel.run(cell).error
    assert not (kernel.folder / "ran").exists()


def test_text_and_displays_keep_their_order(kernel: Frontend) -> None:
    run = kernel.run(DISPLAY + '%%\nfor i := range 200 { fmt.Print(i); display.Markdownf("%d", i) }')
    seen = [output["content"].get("text") or output["content"]["data"]["text/markdown"] for output in run.outputs]
    assert seen == [str(i) for i in range(200) for _ in range(2)]


def test_displays_arrive_without_a_sync_and_update_in_place(kernel: Frontend) -> None:
    cell = '%%\nsend("a", "text/plain", "first")\nsend("", "image/png", make([]byte, 2<<20))'
    text, picture = kernel.run(SEND + cell).of_type("display_data")
    assert text["transient"] == {"display_id": "a"}
    assert base64.b64decode(picture["data"]["image/png"]) == bytes(2 << 20)
    later = kernel.run('%%\nsend("a", "text/plain", "second")\nsend("", "application/json", math.NaN())')
    assert [update["data"] for update in later.of_type("update_display_data")] == [{"text/plain": "second"}]
    assert "NaN" in later.stream("stderr")


@needs_gopls
def test_completion_and_help_see_earlier_cells(kernel: Frontend) -> None:
    def matches(text: str) -> list[str]:
        cursor = text.index("|")
        reply = kernel.client.complete(text.replace("|", ""), cursor, reply=True, timeout=PATIENCE)["content"]
        return [text[: reply["cursor_start"]].rsplit("\n")[-1] + match for match in reply["matches"]]

    def help_on(text: str) -> str:
        reply = kernel.client.inspect(text, reply=True, timeout=PATIENCE)["content"]
        return str(reply["data"]["text/markdown"])

    kernel.printed(DISPLAY + "// double is twice n.\nfunc double(n int) int { return 2 * n }")
    assert 'println("😀", double' in matches('%%\nfor {\nprintln("😀", doub|')
    assert "display.Markdown" in matches("%%\ndisplay.Mark|\nprintln()")
    assert "strings.ToUpper" in matches("%%\nstrings.ToUp|")
    assert "twice n" in help_on("%%\ndouble(")
    assert "func strconv.Itoa" in help_on("%%\nstrconv.Itoa")
    assert kernel.printed("%%\nfmt.Print(double(2))") == "4"


@pytest.mark.usefixtures("bundled_kernel")
def test_missing_tools_are_named(tmp_path: Path) -> None:
    tools = tmp_path / "tools"
    tools.mkdir()
    (tools / "rm").symlink_to(str(shutil.which("rm")))
    kernel = Frontend(tmp_path, PATH=str(tools))
    try:
        assert "install Go" in kernel.run("%%\nprintln()").error
        reply = kernel.client.inspect("x", reply=True, timeout=PATIENCE)["content"]
        assert "gopls" in reply["data"]["text/plain"]
        assert kernel.client.complete("x", reply=True, timeout=PATIENCE)["content"]["matches"] == []
    finally:
        kernel.close()
    assert_nothing_left(kernel.scratch)
