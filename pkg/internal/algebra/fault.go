package algebra

import "stackelberg.example/bilevel/pkg/internal/blame"

// Fault describes a mistake in a text. Code that walks a tree panics with one, and [Catch] turns it into an error.
// It is a function because some faults are only tried for, and describing one can take a search.
type Fault func() error

// Fail raises a fault on a line.
func Fail(line int, message string, args ...any) {
	panic(Fault(func() error { return blame.Errorf(line, message, args...) }))
}

// Try runs f, and returns the fault that it raises, or nil.
func Try(f func()) (fault Fault) {
	defer func() {
		switch raised := recover().(type) {
		case nil:
		case Fault:
			fault = raised
		default:
			panic(raised)
		}
	}()
	f()
	return nil
}

// Catch is [Try] for a fault that is to be reported.
func Catch(f func()) error {
	if fault := Try(f); fault != nil {
		return fault()
	}
	return nil
}

// RefuseLookalike fails for a number such as 2e1, where its exponent is also a name.
func RefuseLookalike(n *Node) {
	Fail(n.Line, "a number is ambiguous: its exponent could be the name %q; put a space before the name, or write the number out", n.Text)
}

// What every reader of algebraic text says of an expression that it cannot take. ExtremeMessage takes "min" or "max".
const (
	DegreeMessage   = "the degree is above two; give a part of the product a variable and a row of its own"
	QuotientMessage = "a division by a variable is not supported; give the quotient a variable, and multiply out"
	PowerMessage    = "the only power of a variable is its square; approximate the curve in linear pieces"
	AbsMessage      = "abs is not supported; where it is minimised or bounded above, use a new variable t with the rows t >= e and t >= -e"
	ExtremeMessage  = "%s of expressions is not supported; use a new variable with one row for each of them, and binaries unless the objective presses it against those rows"
)
