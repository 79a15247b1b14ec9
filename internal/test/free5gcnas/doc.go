// Package free5gcnas tests mapping/nas and mapping/security against github.com/free5gc/nas.
// The tests are here so that those who import the two packages do not need that module.
package free5gcnas
