// Package table holds the data of an indexed model: cells of text under a header, from a CSV file
// as spreadsheets save it, or from a slice of structs.
package table
