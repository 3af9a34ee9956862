// Package varcheck finds Go arithmetic on a model's variables. A Var is an
// integer position, so x + y, 3*x and -x compile, and name some other variable.
//
// The check draws a graph of where the values of one package can go, without
// regard to the order of statements. An operation is a mistake if a variable
// can flow into it and its result can flow into a model. A Var that leaves the
// package counts as reaching one, so no other package's source is needed.
//
// The command and the kernel both use it, so it imports nothing else of ours.
package varcheck
