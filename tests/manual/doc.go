// Package manual has no code. Its tests hold the README and the pages under docs to what they say.
package manual
