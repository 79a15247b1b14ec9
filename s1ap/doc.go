// Package s1ap encodes and decodes S1AP, the protocol between the eNB and the
// MME: every message, IE and container of TS 36.413 V19.1.0. It reads like package ngap.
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
//   - PDCP status: [ENBStatusTransfer] and [MMEStatusTransfer].
//   - After a handover over X2: [PathSwitchRequest], answered by
//     [PathSwitchRequestAcknowledge] or [PathSwitchRequestFailure].
//   - Release of the source: [UEContextReleaseCommand] and [UEContextReleaseComplete].
//
// # Messages as structs
//
// A message is a plain struct with one field for each IE, named as in the ASN.1
// without hyphens. A mandatory field is a value; an optional one is a pointer or
// a slice that is nil when absent. A CHOICE is a struct with one field set. A
// list of E-RABs is a plain slice, although each of its items is an IE on the wire.
//
// What a later release adds is kept in [Unknown] and written back in its place.
//
// The byte slices and optional numbers of a decoded message share one copy of
// the PDU, so keeping any of them keeps that copy alive.
package s1ap

//go:generate go run ../internal/gen/asn1gen -package s1ap
