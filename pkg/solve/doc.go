// Package solve holds what all algorithms share: options, results, trace
// events, the standard form, the follower oracle and verification.
//
// An [Algorithm] searches a [Form] and reports to a [Run]. [With] drives it:
// it enforces the limits, lets no unverified point through, and turns what the
// algorithm proved into a [Result].
package solve
