// Package checkout finds this module's source tree from a running program.
package checkout
