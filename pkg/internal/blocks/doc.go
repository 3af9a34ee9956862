// Package blocks finds the parts of a program that share no column.
package blocks
