// Package plots draws problems, searches, experiments and the applications' solutions with gonum/plot.
//
// Every constructor returns a [Figure], and its methods chain. A fault on the way is kept in
// the figure, and surfaces when it is shown or saved. All figures share one colour-blind-safe
// theme, in which series differ in shape or dashes as well as in colour, and the legend stands
// outside the axes. Text is plain: nothing in it is read as markup.
package plots
