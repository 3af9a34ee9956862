// Package display shows text, problems, results, tables, pictures and progress
// in a GoNB notebook. Outside a notebook it writes plain text to standard output.
//
// A notebook does not keep the order between standard output and displays, so a
// cell that displays anything should use [Printf] in place of fmt.Printf.
//
// Names and table cells always stay text: nothing in them is read as HTML,
// Markdown or LaTeX.
//
// The package speaks GoNB's display protocol itself. The kernel reads a single
// stream, so a cell can use this package or GoNB's gonbui, but not both.
package display
