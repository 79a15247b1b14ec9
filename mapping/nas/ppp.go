package nas

import (
	"fmt"
	"io"
	"log/slog"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// PPP holds the PPP packets of protocol configuration options, each kind in its order.
type PPP struct {
	PAP  []PAP  `json:"pap,omitempty"`
	CHAP []CHAP `json:"chap,omitempty"`
	IPCP []IPCP `json:"ipcp,omitempty"`
}

// The protocol identifiers of PPP.
const (
	protocolIPCP = 0x8021
	protocolPAP  = 0xc023
	protocolCHAP = 0xc223
)

// IPCPCode is the kind of an IPCP packet (RFC 1661 5).
type IPCPCode uint8

// The IPCP packets that hold options.
const (
	IPCPRequest IPCPCode = iota + 1
	IPCPAck
	IPCPNak // gives the values to use
	IPCPReject
)

// String returns the packet's name.
func (c IPCPCode) String() string {
	return enumName("IPCPCode", uint8(c), "", "Configure-Request", "Configure-Ack", "Configure-Nak", "Configure-Reject")
}

// IPCP is a packet of the IP Control Protocol (RFC 1332, RFC 1877). An option whose
// address is zero is not sent. A UE asks for a value by sending 0.0.0.0.
type IPCP struct {
	Code IPCPCode `json:"code"`
	// ID ties an answer to its request.
	ID           uint8       `json:"id"`
	Address      netip.Addr  `json:"address,omitzero"`
	PrimaryDNS   netip.Addr  `json:"primaryDNS,omitzero"`
	SecondaryDNS netip.Addr  `json:"secondaryDNS,omitzero"`
	Other        []Parameter `json:"other,omitempty"`
}

// PAPCode is the kind of a PAP packet (RFC 1334 2.2).
type PAPCode uint8

// The PAP packets.
const (
	PAPRequest PAPCode = iota + 1
	PAPAck
	PAPNak
)

// String returns the packet's name.
func (c PAPCode) String() string {
	return enumName("PAPCode", uint8(c), "", "Authenticate-Request", "Authenticate-Ack", "Authenticate-Nak")
}

// PAP is a packet of the Password Authentication Protocol (RFC 1334). A request has
// PeerID and Password, and an answer has Message.
type PAP struct {
	Code     PAPCode  `json:"code"`
	ID       uint8    `json:"id"`
	PeerID   string   `json:"peerID,omitzero"`
	Password Password `json:"-"`
	Message  string   `json:"message,omitzero"`
}

// Password does not show itself through fmt or log/slog, and is left out of the JSON
// form of a PAP. Convert it to a string to read it.
type Password string

const hiddenPassword = "[redacted]"

// Format prints "[redacted]" under every verb.
func (Password) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hiddenPassword) }

// LogValue logs "[redacted]".
func (Password) LogValue() slog.Value { return slog.StringValue(hiddenPassword) }

// CHAPCode is the kind of a CHAP packet (RFC 1994 4).
type CHAPCode uint8

// The CHAP packets. A UE sends both the challenge and its response.
const (
	CHAPChallenge CHAPCode = iota + 1
	CHAPResponse
	CHAPSuccess
	CHAPFailure
)

// String returns the packet's name.
func (c CHAPCode) String() string {
	return enumName("CHAPCode", uint8(c), "", "Challenge", "Response", "Success", "Failure")
}

// CHAP is a packet of the Challenge Handshake Authentication Protocol (RFC 1994). A
// challenge or a response has Value and Name, and a success or a failure has Message.
type CHAP struct {
	Code    CHAPCode     `json:"code"`
	ID      uint8        `json:"id"`
	Value   codec.Octets `json:"value,omitempty"`
	Name    string       `json:"name,omitzero"`
	Message string       `json:"message,omitzero"`
}

// Every packet begins with code(8) identifier(8) length(16), and every IPCP option
// with type(8) length(8). Each length counts its own header.
const (
	packetHeaderSize = 4
	optionHeaderSize = 2
)

func checkCode[Code ~uint8](code, last Code) *codec.Error {
	if code < 1 || code > last {
		return invalid("Code", "%d where there are 1 to %d", uint8(code), uint8(last))
	}
	return nil
}

func writePacket[Code ~uint8](w *writer, code, last Code, id uint8, data func(*writer)) {
	var body writer
	data(&body)
	w.Fail("", checkCode(code, last))
	w.Fail("", body.fault())
	w.Uint8(byte(code))
	w.Uint8(id)
	w.Uint16(uint16(packetHeaderSize + len(body.B)))
	w.Octets(body.B)
}

// readPacket passes over what follows the packet's length, which is padding.
func readPacket[Code ~uint8](r *reader, code *Code, last Code, id *uint8, data func()) {
	start := r.offset()
	*code = Code(r.Uint8("Code"))
	*id = r.Uint8("ID")
	length := int(r.Uint16("Length"))
	r.failAt(start, checkCode(*code, last))
	r.failAt(start, countWithin("Length", length, packetHeaderSize, maxShort))
	r.within(length-packetHeaderSize, data)
	r.ignoreRest()
}

// ipcpOption is an option that has a field.
type ipcpOption struct {
	code    uint8
	field   string
	address *netip.Addr
}

func (p *IPCP) options() []ipcpOption {
	return []ipcpOption{{3, "Address", &p.Address}, {129, "PrimaryDNS", &p.PrimaryDNS}, {131, "SecondaryDNS", &p.SecondaryDNS}}
}

// option returns nil for a code that has no field.
func (p *IPCP) option(code uint8) *ipcpOption {
	options := p.options()
	if i := slices.IndexFunc(options, func(o ipcpOption) bool { return o.code == code }); i >= 0 {
		return &options[i]
	}
	return nil
}

func (p *IPCP) write(w *writer) {
	writePacket(w, p.Code, IPCPReject, p.ID, func(w *writer) {
		for _, o := range p.options() {
			switch address := o.address.Unmap(); {
			case address.Is4():
				writeOption(&Parameter{ID: o.code, Contents: address.AsSlice()}, w)
			case address.IsValid():
				w.Fail("", invalid(o.field, "%v is not an IPv4 address", address))
			}
		}
		writeItems(w, "Other", p.Other, writeOption)
	})
}

// writeOption leaves a length that is too great to the check of the whole unit.
func writeOption(option *Parameter, w *writer) {
	w.Uint8(option.ID)
	w.Uint8(byte(optionHeaderSize + len(option.Contents)))
	w.Octets(option.Contents)
}

func (p *IPCP) read(r *reader) {
	readPacket(r, &p.Code, IPCPReject, &p.ID, func() {
		for r.more() {
			start := r.offset()
			code := r.Uint8("")
			length := int(r.Uint8(""))
			r.failAt(start, countWithin("Option.Length", length, optionHeaderSize, maxShort))
			r.within(length-optionHeaderSize, func() { p.addOption(code, r.copyRest()) })
		}
	})
}

// addOption keeps an option in Other if it is repeated or of the wrong size.
func (p *IPCP) addOption(code uint8, contents []byte) {
	address, _ := netip.AddrFromSlice(contents)
	if o := p.option(code); o != nil && address.Is4() && !o.address.IsValid() {
		*o.address = address
		return
	}
	p.Other = append(p.Other, Parameter{ID: code, Contents: contents})
}

func writeText(w *writer, field, text string) {
	w.in(field, func() { w.short(func() { w.Octets([]byte(text)) }) })
}

func (p *PAP) write(w *writer) {
	writePacket(w, p.Code, PAPNak, p.ID, func(w *writer) {
		if p.Code != PAPRequest {
			w.Fail("", notIn(p.Code, "PeerID or Password", p.PeerID+string(p.Password)))
			writeText(w, "Message", p.Message)
			return
		}
		w.Fail("", notIn(p.Code, "Message", p.Message))
		writeText(w, "PeerID", p.PeerID)
		writeText(w, "Password", string(p.Password))
	})
}

func (p *PAP) read(r *reader) {
	readPacket(r, &p.Code, PAPNak, &p.ID, func() {
		switch {
		case p.Code == PAPRequest:
			p.PeerID = string(r.Counted("PeerID", 1))
			p.Password = Password(r.Counted("Password", 1))
		case r.more(): // some senders leave out the length of an empty message
			p.Message = string(r.Counted("Message", 1))
		}
		r.ignoreRest()
	})
}

func (p *CHAP) hasValue() bool { return p.Code == CHAPChallenge || p.Code == CHAPResponse }

func (p *CHAP) write(w *writer) {
	writePacket(w, p.Code, CHAPFailure, p.ID, func(w *writer) {
		if !p.hasValue() {
			w.Fail("", notIn(p.Code, "Value or Name", string(p.Value)+p.Name))
			w.Octets([]byte(p.Message))
			return
		}
		w.Fail("", notIn(p.Code, "Message", p.Message))
		w.Fail("", p.checkValue())
		writeText(w, "Value", string(p.Value))
		w.Octets([]byte(p.Name))
	})
}

func (p *CHAP) read(r *reader) {
	readPacket(r, &p.Code, CHAPFailure, &p.ID, func() {
		if !p.hasValue() {
			p.Message = string(r.Rest())
			return
		}
		start := r.offset()
		p.Value = slices.Clone(r.Counted("Value", 1))
		r.failAt(start, p.checkValue())
		p.Name = string(r.Rest())
	})
}

func (p *CHAP) checkValue() *codec.Error {
	if len(p.Value) == 0 {
		return unset("Value", "a challenge or response has at least one octet")
	}
	return nil
}

// notIn refuses text for which a packet of that code has no place.
func notIn(code fmt.Stringer, fields, text string) *codec.Error {
	if text != "" {
		return fault.New(codec.ErrInvalid, "%v has no %s", code, fields)
	}
	return nil
}

func (p *PPP) addTo(units *unitList) {
	addPackets(units, "PAP", protocolPAP, p.PAP, (*PAP).write)
	addPackets(units, "CHAP", protocolCHAP, p.CHAP, (*CHAP).write)
	addPackets(units, "IPCP", protocolIPCP, p.IPCP, (*IPCP).write)
}

func addPackets[Packet any](units *unitList, field string, id uint16, packets []Packet, write func(*Packet, *writer)) {
	for i := range packets {
		inItem(units, field, i, func() { units.add(id, func(w *writer) { write(&packets[i], w) }) })
	}
}

// readUnit leaves any unit that is not a PPP packet.
func (p *PPP) readUnit(r *reader, id uint16) {
	switch id {
	case protocolPAP:
		appendIfSound(r, &p.PAP, (*PAP).read)
	case protocolCHAP:
		appendIfSound(r, &p.CHAP, (*CHAP).read)
	case protocolIPCP:
		appendIfSound(r, &p.IPCP, (*IPCP).read)
	}
}

func appendIfSound[Packet any](r *reader, packets *[]Packet, read func(*Packet, *reader)) {
	var packet Packet
	read(&packet, r)
	if !r.Failed() {
		*packets = append(*packets, packet)
	}
}
