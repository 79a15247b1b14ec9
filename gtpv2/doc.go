// Package gtpv2 encodes and decodes GTPv2-C, the control protocol of the S11,
// S5/S8, S10 and N26 interfaces, as TS 29.274 V19.6.0 defines it.
//
// A message is a struct with one field for each row of its table, and each
// table of a grouped IE has a struct of its own. A mandatory IE is a value, an
// optional one a pointer or a nil slice, and one that may repeat a slice. Types,
// instances and lengths are the codec's business.
//
// [Unmarshal] reads a message and applies the receiver's rules of clause 7.7: a
// [*DecodeError] holds the cause to reply with. What has no field is kept in
// [Unknown]. [UnmarshalDatagram] and [AppendDatagram] handle piggybacking, and
// [Parse] looks at a message without decoding or allocating.
package gtpv2

//go:generate go run ../internal/gen/tlvgen
