// Package nameindex numbers distinct names, at a cost per look-up that barely grows with their number.
//
// Once a map of names outgrows the processor's cache, each look-up waits for memory several times in a row.
// An [Index] is small and holds no pointers, and a [Batch] lets the waits of many look-ups overlap.
package nameindex
