// Package wire speaks Jupyter's messaging protocol over ZeroMQ: the connection
// file, the five sockets, and signed messages. It knows nothing of Go cells.
package wire
