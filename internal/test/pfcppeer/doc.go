// Package pfcppeer compares package pfcp with go-pfcp. The tests are apart so
// that those who import pfcp do not need that module.
package pfcppeer
