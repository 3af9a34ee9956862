// Package buildertest holds what the tests of the application builders share.
package buildertest
