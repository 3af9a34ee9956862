// Package formattest has the assertions that the tests of all formats share.
package formattest
