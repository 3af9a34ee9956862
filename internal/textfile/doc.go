// Package textfile is the one place that turns a file's bytes into lines, fields and
// numbers. It undoes gzip, encodings and line endings, and enforces the size limits.
package textfile
