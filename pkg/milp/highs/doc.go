// Package highs is the [milp.Engine] on the HiGHS solver, whose shared library it loads without cgo.
//
// Points are tested against the rows, LP optima against their duals, and infeasible
// LPs against a Farkas certificate. The bound of a MILP cannot be tested.
// What fails is solved again with other settings, and then reported as [milp.ErrDoubtful].
//
// The library is looked for once per process, in this order:
//
//  1. the file named by $BILEVEL_HIGHS, and nowhere else if that is set;
//  2. the PyPI package highsbox in the .venv of a Go module that holds the working
//     directory or the executable, or in $VIRTUAL_ENV;
//  3. the same package in the folder that [InstallCommand] fills;
//  4. the system's library path.
package highs
