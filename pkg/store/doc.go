// Package store keeps the results of solves on disk. Each cell of a notebook is a new program, and
// would otherwise repeat a long solve that an earlier cell has done.
//
//	const results = store.Folder("results")
//	r, err := results.Solve(ctx, problem, bilevel.Options{})
//
// A result is found again only for the same problem, options and version of this toolkit. Its point is
// then verified again. Its status and bound cannot be, so a checksum guards them against damage.
package store
