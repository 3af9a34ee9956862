// Bilevel solves, checks, converts and generates mixed-integer bilevel linear
// programs. Run "bilevel help" for its commands.
package main
