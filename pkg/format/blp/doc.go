// Package blp reads and writes the text form of a bilevel problem:
//
//	problem moore-bard             # optional
//	leader
//	  maximize x + 10 y
//	  integer 0 <= x <= 10
//	follower
//	  minimize y
//	  subject to
//	    -25 x + 20 y <= 30
//	    cap: x + 2 y <= 10         # a row may have a name
//	    y >= 2 (x - 7.5)           # and variables on both sides
//	    2 x + 10 y >= 15
//	  integer y
//	end
//
// Each variable is declared once, by the level that owns it, as continuous, integer or
// binary. A declaration lists names and may bound them all: "continuous a, b <= 5",
// "integer -3 <= k <= 3", "continuous z free". The default bounds are 0 and infinity.
// Variables keep the order of their declarations, and rows the order of the text.
// Further followers start with "follower 2", "follower 3", and so on.
//
// "*" multiplies two linear expressions, "^2" squares one, and dual(ROW) is the dual value of a follower's row.
//
// A statement ends with its line or at a semicolon, unless it is visibly unfinished.
// Indentation and the case of keywords do not matter. A name such as x, flow_2 or x[1,2]
// stands as it is; any other goes in double quotes, with Go's escapes.
// docs/file-formats.md has the whole grammar.
//
// A text that starts with "format 2" may also have parameters, sets, CSV tables, sums, and
// indexed variables and rows. docs/indexed-models.md describes them.
package blp
