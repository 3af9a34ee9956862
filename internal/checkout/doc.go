// Package checkout finds this module's source tree and version from a running program.
package checkout
