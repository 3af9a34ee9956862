// Package method is what the default solver's searches share: how they report to a run, close a node and ration their work.
// Each search that a structure calls for is a package below it.
package method
