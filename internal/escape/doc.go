// Package escape keeps users' text from being taken for markup or layout.
package escape
