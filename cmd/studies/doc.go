// Studies remakes the stored full-size results of the papers' studies.
//
// From the root of the checkout:
//
//	go run ./cmd/studies [-list] [-quick] [NAME...]
//
// With no name it runs them all. A study in which a run fails or two algorithms disagree is not stored.
package main
