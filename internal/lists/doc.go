// Package lists holds what package slices lacks.
package lists
