// Package incidence recognises rows that balance a flow at the nodes of a network, and proves flows cheapest by node potentials.
package incidence
