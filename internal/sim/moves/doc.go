// Package moves has the tests of package n26 that play whole procedures. They run on the nodes of
// package sim, with contexts of their own making, and look at the messages and the contexts.
package moves
