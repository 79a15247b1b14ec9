// Package ngap encodes and decodes NGAP, the protocol between the 5G RAN and
// the AMF: every message, IE, transfer and container of TS 38.413 V19.2.0.
//
// # Entry points
//
//   - [Unmarshal] reads a PDU, and every [Message] writes itself with AppendBinary.
//   - A [Decoder] reads one PDU after another without allocating. [DecodeValue]
//     reads a container with it.
//   - A [DecodeError] says what the receiver of a faulty message should do.
//   - [Check] lists what decoding forgives.
//   - [Parse] looks at a PDU without decoding it.
//   - [NewMessage] makes a message by name, and encoding/json reads and writes each.
//   - [NewTransportLayerAddress] makes the address of a tunnel.
//
// # Handover messages
//
//   - With the source: [HandoverRequired], answered by [HandoverCommand] or
//     [HandoverPreparationFailure]; [HandoverCancel] and [HandoverCancelAcknowledge].
//   - With the target: [HandoverRequest], answered by [HandoverRequestAcknowledge]
//     or [HandoverFailure]; then [HandoverNotify].
//   - PDCP status: [UplinkRANStatusTransfer] and [DownlinkRANStatusTransfer].
//   - After a handover over Xn: [PathSwitchRequest], answered by
//     [PathSwitchRequestAcknowledge] or [PathSwitchRequestFailure].
//   - Release of the source: [UEContextReleaseCommand] and [UEContextReleaseComplete].
//
// # Messages as structs
//
// A message is a plain struct with one field for each IE, named as in the ASN.1
// without hyphens. A mandatory field is a value; an optional one is a pointer or
// a slice that is nil when absent. A CHOICE is a struct with one field set.
// Extension IEs are fields of the struct that they extend.
//
// A transfer stays encoded inside its message, in a type such as
// [HandoverRequiredTransferBytes], until its Decode or DecodeWith method is called.
//
// What a later release adds is kept in [Unknown] and written back in its place.
//
// The byte slices and optional numbers of a decoded message share one copy of
// the PDU, so keeping any of them keeps that copy alive.
package ngap

//go:generate go run ../internal/gen/asn1gen -package ngap
