// Package datasets holds small bilevel problems with verified answers: the worked examples
// of the five papers whose algorithms this module has, two counterexamples to those papers,
// textbook problems, and models from public bug reports.
//
// Each is a .blp file in the folder problems, with its credit and answer in the opening
// comments. On the command line, a problem is dataset:NAME.
package datasets
