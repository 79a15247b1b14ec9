// Package pfcp encodes and decodes PFCP, the protocol of the N4 and Sx
// interfaces, as TS 29.244 V19.5.0 defines it.
//
// A message or grouped IE is a struct with one field for each row of its table.
// A mandatory IE is a value, an optional one a pointer or a nil slice, and one
// that may repeat a slice. Types and lengths are the codec's business.
//
// [Unmarshal] reads a message and applies the receiver's rules of clause 7.6: a
// [*DecodeError] holds the cause to reply with. What has no field is kept in
// [Unknown], as are the IEs of null length that remove a provision: see
// [Removal]. [UnmarshalDatagram] and [AppendDatagram] handle bundled messages,
// and [Parse] looks at a message without decoding or allocating.
package pfcp

//go:generate go run ../internal/gen/tlvgen
