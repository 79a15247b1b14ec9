// Package differential holds the tests against free5gc/ngap v1.1.3. They are not
// in package ngap because go mod tidy follows the tests of what a program imports,
// and would then fail for a program that uses free5gc/ngap v1.2.0.
package differential
