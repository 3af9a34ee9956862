// Package structure reads off a presolved matrix what methods can exploit: bans, games, knapsacks, blocks.
// It looks at no name and no size. Each finding has a file.
package structure
