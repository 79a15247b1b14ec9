// Package security maps a UE's NAS security context between 5GS and EPS
// (TS 33.501 clause 8 and Annexes A and J, TS 33.401 Annex A).
//
// There is one function for each way a UE can move:
//
//	             to EPS          to 5GS          to UTRAN
//	connected    HandoverToEPS   HandoverTo5GS   SRVCC
//	idle         IdleToEPS       IdleTo5GS
//
// Contexts are passed and returned by value, so no call changes the caller's.
// Where a step advances a count, its result holds the context to keep.
//
// The caller supplies the NAS integrity algorithms as a MACFunc. A Key does not
// show itself through fmt, log/slog or encoding/json: Octets gives its value,
// and MarshalBinary stores a key or a whole context.
//
// Errors are of type *codec.Error and never quote a key.
package security
