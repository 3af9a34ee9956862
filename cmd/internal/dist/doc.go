// Dist builds the release archives of the bilevel command. Run it in the checkout:
//
//	go run ./cmd/internal/dist [-o DIR] [OS/ARCH ...]
//
// An archive holds the command, the licences of all that is linked into it, and
// the source, which "bilevel new" starts projects from.
package main
