// Package outside holds only tests. They use the project as people do outside its
// checkout: from another module, from a release archive, and from "bilevel new".
package outside
