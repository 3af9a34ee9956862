// Package format holds what the readers and writers below it share: the [Error] that
// marks bad input, and the limits on a file's size.
//
// Every reader takes UTF-8, UTF-16 or Latin-1 text with any line ending, gzipped or not.
// Most programs call Read and Write of package bilevel, which pick the format by file name.
package format
