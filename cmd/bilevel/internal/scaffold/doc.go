// Package scaffold writes a new research project that uses this module from a folder.
package scaffold
