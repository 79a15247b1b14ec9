// Package pfcp encodes and decodes PFCP, the protocol of the N4 and Sx
// interfaces, as TS 29.244 V19.5.0 defines it.
//
// A message or grouped IE is a struct with one field for each row of its table.
// A mandatory IE is a value, an optional one a pointer or a nil slice, and one
// that may repeat a slice. Types and lengths are the codec's business.
// What has no field is kept in [Unknown], as are the IEs of null length that
// remove a provision: see [Removal].
//
// # Entry points
//
//   - [Unmarshal] reads a message and applies the receiver's rules of clause 7.6.
//     Its [*DecodeError] holds the cause to reply with.
//   - A [Decoder] does the same without allocating.
//   - [Check] lists all that a strict receiver could object to.
//   - Each message's AppendBinary and MarshalBinary encode it.
//   - [UnmarshalDatagram] and [AppendDatagram] handle bundled messages.
//   - [Parse] looks at a message without decoding it.
//   - [NewMessage] makes a message by name, as reading JSON needs.
//   - [Reject] makes the reply that refuses a request.
//
// # The messages of a handover
//
// A handover changes a session that [SessionEstablishmentRequest] made, with
// [SessionModificationRequest] and [SessionModificationResponse]:
//
//   - [CreatePDR], [CreateFAR] and [CreateQER] set up the new tunnels and data forwarding.
//   - [CreatedPDR] returns an [FTEID] that the UP function chose.
//   - [UpdateFAR] switches the downlink path, and asks for End Markers.
//   - [RemovePDR], [RemoveFAR] and [RemoveQER] take forwarding down.
package pfcp

//go:generate go run ../internal/gen/tlvgen
