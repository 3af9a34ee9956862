// Package random draws instances from the families of the five papers.
//
// None of the papers publishes its random stream, so a generator matches a
// distribution and not the paper's instances. Each says which of its ranges are
// the paper's and which are ours. A seed gives the same instance on every platform.
package random
