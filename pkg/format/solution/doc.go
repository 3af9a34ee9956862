// Package solution writes a result as JSON or as name-value lines, and reads a point
// from either of those or from BOBILib's JSON.
//
// The JSON carries a format version. Later releases may add keys, and will read every earlier version.
package solution
