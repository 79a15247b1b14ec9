package gtpu

import (
	"net/netip"
	"time"
)

// MaxReplyLength is the most that AppendReply appends: an Error Indication with
// a UDP Port, an IPv6 address and a Recovery Time Stamp.
const MaxReplyLength = longHeaderLen + 4 + 5 + 19 + 7

// AppendReply appends to b the reply that TS 29.281 asks for, if any, to a
// packet that Forward did not forward. The packet came from sender to the
// address local. Send the reply from that address to the peer returned.
//
//	Echo                  Echo Response, to the sender's port (7.2.2)
//	UnknownTEID           Error Indication, to Port (7.3.1)
//	UnsupportedExtension  Supported Extension Headers Notification, to Port (5.2.1)
//
// If no reply is due, it returns b and false. So it does for an Error Indication
// if local is not a specific address, since the peer could not tell the tunnel.
//
// It allocates nothing if b has room for MaxReplyLength more octets, and b may
// share its array with packet. A reply can be longer than its cause, so limit
// their rate on an untrusted network.
func (f *Forwarder) AppendReply(b, packet []byte, verdict Verdict, sender netip.AddrPort, local netip.Addr) (reply []byte, peer netip.AddrPort, ok bool) {
	v, p := scan(packet)
	if p != sound {
		return b, netip.AddrPort{}, false
	}
	var started time.Time
	if inNTPRange(f.Started) {
		started = f.Started
	}
	local = local.Unmap().WithZone("")
	peer = netip.AddrPortFrom(sender.Addr(), Port)

	var err error
	switch t := v.Type(); {
	case verdict == Echo && t == MessageTypeEchoRequest:
		sequence, _ := v.SequenceNumber()
		m := EchoResponse{Header: Header{SequenceNumber: Some(sequence)}, RecoveryTimeStamp: started}
		reply, err = m.AppendBinary(b)
		peer = sender
	case verdict == UnknownTEID && t == MessageTypeGPDU && v.TEID() != 0 && local.IsValid() && !local.IsUnspecified():
		m := ErrorIndication{
			Header:    Header{Extensions: []Extension{{UDPPort: Some(sender.Port())}}},
			TEIDDataI: v.TEID(), PeerAddress: local, RecoveryTimeStamp: started,
		}
		reply, err = m.AppendBinary(b)
	case verdict == UnsupportedExtension && (t == MessageTypeGPDU || t == MessageTypeEchoRequest):
		m := SupportedExtensionHeadersNotification{ExtensionHeaderTypeList: []ExtensionType{
			ExtensionLongPDCPPDUNumber, ExtensionPDUSetInformation, ExtensionServiceClassIndicator, ExtensionUDPPort, ExtensionRANContainer,
			ExtensionLegacyLongPDCPPDUNumber, ExtensionXwRANContainer, ExtensionNRRANContainer,
			ExtensionPDUSessionContainer, ExtensionPDUSetInformationContainer, ExtensionPDCPPDUNumber,
		}}
		reply, err = m.AppendBinary(b)
	default:
		return b, netip.AddrPort{}, false
	}
	return reply, peer, err == nil
}
