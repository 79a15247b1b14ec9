// Package gtpv2 encodes and decodes GTPv2-C, the control protocol of the S11,
// S5/S8, S10 and N26 interfaces, as TS 29.274 V19.6.0 defines it.
//
// A message is a struct with one field for each row of its table, and each
// table of a grouped IE has a struct of its own. A mandatory IE is a value, an
// optional one a pointer or a nil slice, and one that may repeat a slice. Types,
// instances and lengths are the codec's business. What has no field is kept in [Unknown].
//
// # Entry points
//
//   - [Unmarshal] reads a message and applies the receiver's rules of clause 7.7.
//     Its [*DecodeError] holds the cause to reply with.
//   - A [Decoder] does the same without allocating.
//   - [Check] lists all that a strict receiver could object to.
//   - Each message's AppendBinary and MarshalBinary encode it.
//   - [UnmarshalDatagram] and [AppendDatagram] handle piggybacked messages.
//   - [Parse] looks at a message without decoding it.
//   - [NewMessage] makes a message by name, as reading JSON needs.
//   - [Reject] makes the reply that refuses a request.
//
// # The messages of a handover
//
// Between an MME and an AMF, on N26:
//
//   - preparation: [ForwardRelocationRequest], [ForwardRelocationResponse]
//   - completion: [ForwardRelocationCompleteNotification], [ForwardRelocationCompleteAcknowledge]
//   - cancellation: [RelocationCancelRequest], [RelocationCancelResponse]
//   - a move in idle mode: [ContextRequest], [ContextResponse], [ContextAcknowledge]
//
// Between the MME and its SGW, on S11, each with its response:
//
//   - sessions: [CreateSessionRequest], [ModifyBearerRequest], [DeleteSessionRequest]
//   - forwarding: [CreateIndirectDataForwardingTunnelRequest], [DeleteIndirectDataForwardingTunnelRequest]
package gtpv2

//go:generate go run ../internal/gen/tlvgen
