"""A cell with Go arithmetic on a model's variables fails before it runs."""

from frontend import USE_CHECKOUT, Frontend

MODEL = """%%
b := bilevel.New("cell")
x, y := b.Leader.Binary("x"), b.Follower.Binary("y")
b.Leader.Maximize(OBJECTIVE)
fmt.Print("ran ", 2*int(y)+1)"""


def maximize(objective: str) -> str:
    return MODEL.replace("OBJECTIVE", objective)


def connect(kernel: Frontend, declarations: str = "") -> None:
    kernel.printed(USE_CHECKOUT + 'import "stackelberg.example/bilevel/pkg/bilevel"\n' + declarations)


def test_the_cell_fails_with_its_line_and_the_right_spelling(kernel: Frontend) -> None:
    connect(kernel)
    run = kernel.run("func kept() {}\n" + maximize("x + 10*y"))
    assert run.error.splitlines() == [
        "Cell[2]:5:19: x + 10 * y computes with the position of a variable, not its value; write x.Plus(y.Times(10))",
        "    b.Leader.Maximize(x + 10*y)",
        "                      ^",
    ]
    assert run.stream("stdout") == ""
    assert "undefined: kept" in kernel.run("%%\nkept()").error
    assert kernel.printed(maximize("x.Plus(y.Times(10))")) == "ran 3"
    assert kernel.printed(maximize("x + y").replace("+ y)", "+ y) //bilevel:position")) == "ran 3"


def test_the_same_program_fails_each_time(kernel: Frontend) -> None:
    connect(kernel)
    for _ in range(2):
        reply = kernel.finish(kernel.client.execute(maximize("-x"), store_history=False))
        assert "write x.Times(-1)" in reply.error


def test_helpers_of_earlier_cells_and_tests_are_checked(kernel: Frontend) -> None:
    connect(kernel, "func add(a, b bilevel.Var) bilevel.Var { return a + b }")
    assert kernel.run(maximize("add(x, y)")).error.startswith("Cell[1]:4:49: a + b")
    assert "Cell[3]:2:44: 3 * " in kernel.run("%test\nfunc TestSum(t *testing.T) { bilevel.Sum(  3*bilevel.Var(1)) }").error


def test_a_changed_package_is_read_again(kernel: Frontend) -> None:
    def define(kind: str) -> None:
        source = f'package data\nimport "stackelberg.example/bilevel/pkg/model"\nvar _ model.Var\nvar X {kind}\n'
        (kernel.folder / "data.go").write_text(source)

    connect(kernel)
    (kernel.folder / "go.mod").write_text("module example/data\n")
    cell = 'import "example/data"\n%%\nbilevel.Sum(3 * data.X)'
    define("model.Const")
    kernel.printed('!*go work use "$GONB_DIR"\n' + cell)
    kernel.printed(cell)
    define("model.Var")
    assert "write data.X.Times(3)" in kernel.run(cell).error
