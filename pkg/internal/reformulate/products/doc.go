// Package products restates a problem with products and duals, one rule to a file.
//
// [Linearize] gives a linear bilevel problem, where every product has an integer factor and proved bounds.
// [Lift] always applies: it gives one linear program, with a list of the conditions that a search must add.
package products
