package gtpu

import (
	"net/netip"
	"reflect"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/jsonform"
)

// GPDU carries one packet of the user (TS 29.281 6.1).
type GPDU struct {
	Header
	// Payload is the T-PDU. It may be empty, as in a QoS monitoring packet.
	Payload codec.Octets `json:"payload,omitzero"`
	Unknown *Unknown     `json:"unknown,omitzero"`
}

// MessageType returns MessageTypeGPDU.
func (*GPDU) MessageType() MessageType { return MessageTypeGPDU }

// MessageName returns "G-PDU".
func (m *GPDU) MessageName() string { return m.MessageType().String() }

// AppendBinary appends the message, and allocates nothing if b has room.
func (m *GPDU) AppendBinary(b []byte) ([]byte, error) {
	if m != nil && m.Unknown == nil {
		if extended, ok := m.appendUsual(b, MessageTypeGPDU, len(m.Payload)); ok {
			return append(extended, m.Payload...), nil
		}
	}
	p := m.parts()
	return p.append(b, m.MessageType())
}

// MarshalBinary returns the message in a new slice.
func (m *GPDU) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is [Unmarshal] for octets that must hold this message.
func (m *GPDU) UnmarshalBinary(b []byte) error { return unmarshalInto(m, b) }

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
func (m *GPDU) UnmarshalJSON(data []byte) error { return jsonform.Unmarshal(data, m, protocol) }

func (m *GPDU) parts() parts {
	if m == nil {
		return parts{}
	}
	return parts{header: &m.Header, unknown: &m.Unknown, payload: &m.Payload}
}

// EndMarker follows the last G-PDU of a tunnel (TS 29.281 7.3.2). On a
// forwarding tunnel in 5GS it has a DownlinkPDUSession that names a flow of the E-RAB.
type EndMarker struct {
	Header
	PrivateExtensions []PrivateExtension `json:"privateExtensions,omitzero"`
	Unknown           *Unknown           `json:"unknown,omitzero"`
}

// MessageType returns MessageTypeEndMarker.
func (*EndMarker) MessageType() MessageType { return MessageTypeEndMarker }

// MessageName returns "End Marker".
func (m *EndMarker) MessageName() string { return m.MessageType().String() }

// AppendBinary appends the message, and allocates nothing if b has room.
func (m *EndMarker) AppendBinary(b []byte) ([]byte, error) {
	p := m.parts()
	return p.append(b, m.MessageType())
}

// MarshalBinary returns the message in a new slice.
func (m *EndMarker) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is [Unmarshal] for octets that must hold this message.
func (m *EndMarker) UnmarshalBinary(b []byte) error { return unmarshalInto(m, b) }

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
func (m *EndMarker) UnmarshalJSON(data []byte) error { return jsonform.Unmarshal(data, m, protocol) }

func (m *EndMarker) parts() parts {
	if m == nil {
		return parts{}
	}
	return parts{header: &m.Header, unknown: &m.Unknown, body: body{private: &m.PrivateExtensions}}
}

// EchoRequest asks whether the peer is alive (TS 29.281 7.2.1).
type EchoRequest struct {
	Header
	// RecoveryTimeStamp is when the sender started, to the second, or zero.
	RecoveryTimeStamp time.Time          `json:"recoveryTimeStamp,omitzero"`
	PrivateExtensions []PrivateExtension `json:"privateExtensions,omitzero"`
	Unknown           *Unknown           `json:"unknown,omitzero"`
}

// MessageType returns MessageTypeEchoRequest.
func (*EchoRequest) MessageType() MessageType { return MessageTypeEchoRequest }

// MessageName returns "Echo Request".
func (m *EchoRequest) MessageName() string { return m.MessageType().String() }

// AppendBinary appends the message, and allocates nothing if b has room.
func (m *EchoRequest) AppendBinary(b []byte) ([]byte, error) {
	p := m.parts()
	return p.append(b, m.MessageType())
}

// MarshalBinary returns the message in a new slice.
func (m *EchoRequest) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is [Unmarshal] for octets that must hold this message.
func (m *EchoRequest) UnmarshalBinary(b []byte) error { return unmarshalInto(m, b) }

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
func (m *EchoRequest) UnmarshalJSON(data []byte) error { return jsonform.Unmarshal(data, m, protocol) }

func (m *EchoRequest) parts() parts {
	if m == nil {
		return parts{}
	}
	return parts{header: &m.Header, unknown: &m.Unknown, body: body{timeStamp: &m.RecoveryTimeStamp, private: &m.PrivateExtensions}}
}

// EchoResponse answers an EchoRequest, under its sequence number (TS 29.281 7.2.2).
type EchoResponse struct {
	Header
	// Recovery is kept for older peers: send zero, and ignore what is received.
	Recovery uint8 `json:"recovery"`
	// RecoveryTimeStamp is when the sender started, to the second, or zero.
	RecoveryTimeStamp time.Time          `json:"recoveryTimeStamp,omitzero"`
	PrivateExtensions []PrivateExtension `json:"privateExtensions,omitzero"`
	Unknown           *Unknown           `json:"unknown,omitzero"`
}

// MessageType returns MessageTypeEchoResponse.
func (*EchoResponse) MessageType() MessageType { return MessageTypeEchoResponse }

// MessageName returns "Echo Response".
func (m *EchoResponse) MessageName() string { return m.MessageType().String() }

// AppendBinary appends the message, and allocates nothing if b has room.
func (m *EchoResponse) AppendBinary(b []byte) ([]byte, error) {
	p := m.parts()
	return p.append(b, m.MessageType())
}

// MarshalBinary returns the message in a new slice.
func (m *EchoResponse) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is [Unmarshal] for octets that must hold this message.
func (m *EchoResponse) UnmarshalBinary(b []byte) error { return unmarshalInto(m, b) }

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
func (m *EchoResponse) UnmarshalJSON(data []byte) error { return jsonform.Unmarshal(data, m, protocol) }

func (m *EchoResponse) parts() parts {
	if m == nil {
		return parts{}
	}
	return parts{header: &m.Header, unknown: &m.Unknown, body: body{recovery: &m.Recovery, timeStamp: &m.RecoveryTimeStamp, private: &m.PrivateExtensions}}
}

// ErrorIndication tells the sender of a G-PDU that its tunnel does not exist
// (TS 29.281 7.3.1).
type ErrorIndication struct {
	Header
	// TEIDDataI is the TEID of that G-PDU. No Error Indication is due for TEID 0.
	TEIDDataI uint32 `json:"teidDataI"`
	// PeerAddress is where that G-PDU was sent: an address of this message's sender.
	// An IPv4-mapped address is sent as IPv6, so Unmap one that a socket gave.
	PeerAddress netip.Addr `json:"peerAddress"`
	// RecoveryTimeStamp is when the sender started, to the second, or zero.
	RecoveryTimeStamp time.Time          `json:"recoveryTimeStamp,omitzero"`
	PrivateExtensions []PrivateExtension `json:"privateExtensions,omitzero"`
	Unknown           *Unknown           `json:"unknown,omitzero"`
}

// MessageType returns MessageTypeErrorIndication.
func (*ErrorIndication) MessageType() MessageType { return MessageTypeErrorIndication }

// MessageName returns "Error Indication".
func (m *ErrorIndication) MessageName() string { return m.MessageType().String() }

// AppendBinary appends the message, and allocates nothing if b has room.
func (m *ErrorIndication) AppendBinary(b []byte) ([]byte, error) {
	p := m.parts()
	return p.append(b, m.MessageType())
}

// MarshalBinary returns the message in a new slice.
func (m *ErrorIndication) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is [Unmarshal] for octets that must hold this message.
func (m *ErrorIndication) UnmarshalBinary(b []byte) error { return unmarshalInto(m, b) }

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
func (m *ErrorIndication) UnmarshalJSON(data []byte) error {
	return jsonform.Unmarshal(data, m, protocol)
}

func (m *ErrorIndication) parts() parts {
	if m == nil {
		return parts{}
	}
	return parts{header: &m.Header, unknown: &m.Unknown, body: body{teid: &m.TEIDDataI, peer: &m.PeerAddress, timeStamp: &m.RecoveryTimeStamp, private: &m.PrivateExtensions}}
}

// Equal reports whether all fields are equal. It lets go-cmp compare PeerAddress.
func (m ErrorIndication) Equal(other ErrorIndication) bool {
	sameTime := m.RecoveryTimeStamp.Equal(other.RecoveryTimeStamp)
	m.RecoveryTimeStamp = other.RecoveryTimeStamp
	return sameTime && reflect.DeepEqual(m, other)
}

// SupportedExtensionHeadersNotification answers a message with an extension
// header that had to be comprehended and was not (TS 29.281 7.2.3).
type SupportedExtensionHeadersNotification struct {
	Header
	// ExtensionHeaderTypeList names up to 255 types that the sender knows.
	// An empty list says that it knows none.
	ExtensionHeaderTypeList []ExtensionType `json:"extensionHeaderTypeList,omitzero"`
	Unknown                 *Unknown        `json:"unknown,omitzero"`
}

// MessageType returns MessageTypeSupportedExtensionHeadersNotification.
func (*SupportedExtensionHeadersNotification) MessageType() MessageType {
	return MessageTypeSupportedExtensionHeadersNotification
}

// MessageName returns "Supported Extension Headers Notification".
func (m *SupportedExtensionHeadersNotification) MessageName() string { return m.MessageType().String() }

// AppendBinary appends the message, and allocates nothing if b has room.
func (m *SupportedExtensionHeadersNotification) AppendBinary(b []byte) ([]byte, error) {
	p := m.parts()
	return p.append(b, m.MessageType())
}

// MarshalBinary returns the message in a new slice.
func (m *SupportedExtensionHeadersNotification) MarshalBinary() ([]byte, error) {
	return m.AppendBinary(nil)
}

// UnmarshalBinary is [Unmarshal] for octets that must hold this message.
func (m *SupportedExtensionHeadersNotification) UnmarshalBinary(b []byte) error {
	return unmarshalInto(m, b)
}

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
func (m *SupportedExtensionHeadersNotification) UnmarshalJSON(data []byte) error {
	return jsonform.Unmarshal(data, m, protocol)
}

func (m *SupportedExtensionHeadersNotification) parts() parts {
	if m == nil {
		return parts{}
	}
	return parts{header: &m.Header, unknown: &m.Unknown, body: body{types: &m.ExtensionHeaderTypeList}}
}

// TunnelStatus reports the state of a tunnel at its sender (TS 29.281 7.3.3).
type TunnelStatus struct {
	Header
	TunnelStatusInformation TunnelStatusInformation `json:"tunnelStatusInformation"`
	PrivateExtensions       []PrivateExtension      `json:"privateExtensions,omitzero"`
	Unknown                 *Unknown                `json:"unknown,omitzero"`
}

// MessageType returns MessageTypeTunnelStatus.
func (*TunnelStatus) MessageType() MessageType { return MessageTypeTunnelStatus }

// MessageName returns "Tunnel Status".
func (m *TunnelStatus) MessageName() string { return m.MessageType().String() }

// AppendBinary appends the message, and allocates nothing if b has room.
func (m *TunnelStatus) AppendBinary(b []byte) ([]byte, error) {
	p := m.parts()
	return p.append(b, m.MessageType())
}

// MarshalBinary returns the message in a new slice.
func (m *TunnelStatus) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is [Unmarshal] for octets that must hold this message.
func (m *TunnelStatus) UnmarshalBinary(b []byte) error { return unmarshalInto(m, b) }

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
func (m *TunnelStatus) UnmarshalJSON(data []byte) error { return jsonform.Unmarshal(data, m, protocol) }

func (m *TunnelStatus) parts() parts {
	if m == nil {
		return parts{}
	}
	return parts{header: &m.Header, unknown: &m.Unknown, body: body{status: &m.TunnelStatusInformation, private: &m.PrivateExtensions}}
}

// UnknownMessage has a GTPv1 header and a type that the user plane does not define.
type UnknownMessage struct {
	Type MessageType `json:"type"`
	Header
	// Payload is all that follows the header and its extensions.
	Payload codec.Octets `json:"payload,omitzero"`
	Unknown *Unknown     `json:"unknown,omitzero"`
}

// MessageType returns m.Type.
func (m *UnknownMessage) MessageType() MessageType {
	if m == nil {
		return 0
	}
	return m.Type
}

// MessageName returns "UnknownMessage".
func (*UnknownMessage) MessageName() string { return unknownMessageName }

// AppendBinary appends the message. It refuses a Type that has a struct of its own.
func (m *UnknownMessage) AppendBinary(b []byte) ([]byte, error) {
	if m.MessageType().known() {
		return b, rooted(fault.In(fault.New(codec.ErrInvalid, "%v has a struct of its own", m.Type), "Type"), unknownMessageName)
	}
	p := m.parts()
	return p.append(b, m.MessageType())
}

// MarshalBinary returns the message in a new slice.
func (m *UnknownMessage) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary is [Unmarshal] for octets that must hold this message.
func (m *UnknownMessage) UnmarshalBinary(b []byte) error { return unmarshalInto(m, b) }

// UnmarshalJSON reads the JSON form, and refuses unknown and missing members.
func (m *UnknownMessage) UnmarshalJSON(data []byte) error {
	return jsonform.Unmarshal(data, m, protocol)
}

func (m *UnknownMessage) parts() parts {
	if m == nil {
		return parts{}
	}
	return parts{header: &m.Header, unknown: &m.Unknown, payload: &m.Payload}
}
