// Package fuzz makes NGAP, S1AP, GTPv2-C, PFCP and GTP-U messages for testing
// parsers: valid ones, and damaged ones that say what was done to them and where.
// Each says what a receiver must do with it, and by which clause. The package
// returns values and bytes, and sends nothing.
//
//   - [Seed] fills the corpus of a native fuzz target.
//   - A [Generator] gives the cases one by one.
//   - [Suite] gives a fixed set that has every message, IE and boundary.
//   - [CompareGolden] runs a parser over the golden vectors.
//
// The same seed and the same calls give the same cases on every platform. Another
// version of this module may give others, so keep a case's bytes, not its seed.
package fuzz
