// Package numeric holds the tolerances, and the scaling that gives them a meaning.
package numeric
