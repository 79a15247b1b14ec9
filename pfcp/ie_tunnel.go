package pfcp

import (
	"net/netip"
	"reflect"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// FTEID is the local end of a GTP-U tunnel, or a request that the UP function
// choose one (TS 29.244 8.2.3). It needs an address, or else Choose.
type FTEID struct {
	TEID uint32     `json:"teid,omitzero"`
	IPv4 netip.Addr `json:"ipv4,omitzero"`
	IPv6 netip.Addr `json:"ipv6,omitzero"`

	// Choose asks the UP function for a TEID, and for an address of each
	// family that ChooseIPv4 and ChooseIPv6 name.
	Choose     bool `json:"choose,omitzero"`
	ChooseIPv4 bool `json:"chooseIPv4,omitzero"`
	ChooseIPv6 bool `json:"chooseIPv6,omitzero"`
	// ChooseID makes the PDRs of one request that share it get the same F-TEID.
	ChooseID *uint8 `json:"chooseID,omitzero"`
}

// NewFTEID returns the F-TEID of an endpoint that is already allocated.
func NewFTEID(e ident.TunnelEndpoint) *FTEID {
	return &FTEID{TEID: e.TEID, IPv4: e.IPv4, IPv6: e.IPv6}
}

// Endpoint returns the TEID and the addresses. With Choose, it is not valid.
func (v FTEID) Endpoint() ident.TunnelEndpoint {
	return ident.TunnelEndpoint{TEID: v.TEID, IPv4: v.IPv4, IPv6: v.IPv6}
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v FTEID) Equal(o FTEID) bool { return reflect.DeepEqual(v, o) }

func (v *FTEID) check() *codec.Error {
	hasAddress := v.IPv4.IsValid() || v.IPv6.IsValid()
	switch {
	case v.Choose && (hasAddress || v.TEID != 0):
		return field.Invalid("Choose leaves no room for a TEID or an address")
	case !v.Choose && (v.ChooseIPv4 || v.ChooseIPv6 || v.ChooseID != nil):
		return field.Invalid("ChooseIPv4, ChooseIPv6 and ChooseID need Choose")
	case !v.Choose && !hasAddress:
		return noAddress()
	}
	return nil
}

func (v *FTEID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	if v.Choose = f.Bit(3); v.Choose {
		v.ChooseIPv4, v.ChooseIPv6 = f.Bit(1), f.Bit(2)
	} else {
		v.TEID = r.Uint32("TEID")
		v.IPv4 = r.IPv4("IPv4", f.Bit(1))
		v.IPv6 = r.IPv6("IPv6", f.Bit(2))
	}
	if f.Bit(4) && !v.Choose {
		r.Forgive("ChooseID", field.Invalid("flagged without Choose"))
	} else {
		v.ChooseID = field.ReadOptional[uint8](r, "ChooseID", f.Bit(4), 8)
	}
	r.Fail("", v.check())
	return r.Done()
}

func (v *FTEID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", v.check())
	w.Uint8(field.Bit(v.IPv4.IsValid() || v.ChooseIPv4) | field.Bit(v.IPv6.IsValid() || v.ChooseIPv6)<<1 |
		field.Bit(v.Choose)<<2 | field.Bit(v.ChooseID != nil)<<3)
	if !v.Choose {
		w.Uint32(v.TEID)
		w.IPv4("IPv4", v.IPv4)
		w.IPv6("IPv6", v.IPv6)
	}
	field.WriteOptional(w, "ChooseID", v.ChooseID, 8)
	return w.Done()
}

// OuterHeaderCreation says which headers a FAR puts on a packet, and what goes
// in them (TS 29.244 8.2.56). A field must be set if Headers calls for it, and
// zero if not. NewOuterHeaderCreation builds the usual case.
type OuterHeaderCreation struct {
	Headers CreatedHeaders `json:"headers"`
	TEID    uint32         `json:"teid,omitzero"`
	IPv4    netip.Addr     `json:"ipv4,omitzero"`
	IPv6    netip.Addr     `json:"ipv6,omitzero"`
	Port    uint16         `json:"port,omitzero"`
	CTag    *VLANTag       `json:"cTag,omitzero"`
	STag    *VLANTag       `json:"sTag,omitzero"`
}

// CreatedHeaders is the Outer Header Creation Description, but for its C-TAG
// and S-TAG bits, which follow from the tags themselves.
type CreatedHeaders struct {
	GTPUIPv4    bool `json:"gtpuIPv4,omitzero"`    // GTP-U/UDP/IPv4: needs TEID and IPv4
	GTPUIPv6    bool `json:"gtpuIPv6,omitzero"`    // GTP-U/UDP/IPv6: needs TEID and IPv6
	UDPIPv4     bool `json:"udpIPv4,omitzero"`     // needs IPv4 and Port
	UDPIPv6     bool `json:"udpIPv6,omitzero"`     // needs IPv6 and Port
	IPv4        bool `json:"ipv4,omitzero"`        // needs IPv4
	IPv6        bool `json:"ipv6,omitzero"`        // needs IPv6
	N19         bool `json:"n19,omitzero"`         // mark the packet, inside the UPF, as having come from N19
	N6          bool `json:"n6,omitzero"`          // likewise from N6
	LowLayerSSM bool `json:"lowLayerSSM,omitzero"` // GTP-U to the MBS session's multicast tunnel: rules out TEID, addresses and Port
}

func (h *CreatedHeaders) hasTEID() bool { return (h.GTPUIPv4 || h.GTPUIPv6) && !h.LowLayerSSM }
func (h *CreatedHeaders) hasIPv4() bool { return (h.GTPUIPv4 || h.UDPIPv4 || h.IPv4) && !h.LowLayerSSM }
func (h *CreatedHeaders) hasIPv6() bool { return (h.GTPUIPv6 || h.UDPIPv6 || h.IPv6) && !h.LowLayerSSM }
func (h *CreatedHeaders) hasPort() bool { return (h.UDPIPv4 || h.UDPIPv6) && !h.LowLayerSSM }

// NewOuterHeaderCreation returns the instruction to send packets down the
// GTP-U tunnel that ends at e.
func NewOuterHeaderCreation(e ident.TunnelEndpoint) *OuterHeaderCreation {
	return &OuterHeaderCreation{
		Headers: CreatedHeaders{GTPUIPv4: e.IPv4.IsValid(), GTPUIPv6: e.IPv6.IsValid()},
		TEID:    e.TEID, IPv4: e.IPv4, IPv6: e.IPv6,
	}
}

// Endpoint returns the far end of the GTP-U tunnel. It is not valid if the
// headers to create are not those of one.
func (v OuterHeaderCreation) Endpoint() ident.TunnelEndpoint {
	e := ident.TunnelEndpoint{TEID: v.TEID}
	if v.Headers.GTPUIPv4 {
		e.IPv4 = v.IPv4
	}
	if v.Headers.GTPUIPv6 {
		e.IPv6 = v.IPv6
	}
	return e
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v OuterHeaderCreation) Equal(o OuterHeaderCreation) bool { return reflect.DeepEqual(v, o) }

func (v *OuterHeaderCreation) check() *codec.Error {
	switch h := &v.Headers; {
	case *h == CreatedHeaders{} && v.CTag == nil && v.STag == nil:
		return fault.In(field.Missing("no header to create"), "Headers")
	case h.hasIPv4() != v.IPv4.IsValid():
		return mismatch("IPv4", h.hasIPv4(), "Headers")
	case h.hasIPv6() != v.IPv6.IsValid():
		return mismatch("IPv6", h.hasIPv6(), "Headers")
	case !h.hasTEID() && v.TEID != 0:
		return mismatch("TEID", false, "Headers")
	case !h.hasPort() && v.Port != 0:
		return mismatch("Port", false, "Headers")
	}
	return nil
}

func (v *OuterHeaderCreation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f, g, h := r.Flags(), r.Flags(), &v.Headers
	*h = CreatedHeaders{
		GTPUIPv4: f.Bit(1), GTPUIPv6: f.Bit(2), UDPIPv4: f.Bit(3), UDPIPv6: f.Bit(4), IPv4: f.Bit(5), IPv6: f.Bit(6),
		N19: g.Bit(1), N6: g.Bit(2), LowLayerSSM: g.Bit(3),
	}
	if h.hasTEID() {
		v.TEID = r.Uint32("TEID")
	}
	v.IPv4 = r.IPv4("IPv4", h.hasIPv4())
	v.IPv6 = r.IPv6("IPv6", h.hasIPv6())
	if h.hasPort() {
		v.Port = r.Uint16("Port")
	}
	if f.Bit(7) {
		v.CTag = field.Copy(a, readVLANTag(r))
	}
	if f.Bit(8) {
		v.STag = field.Copy(a, readVLANTag(r))
	}
	// The fields have followed the flags, so only their absence can be at fault.
	if f == 0 && *h == (CreatedHeaders{}) {
		r.Fail("", v.check())
	}
	return r.Done()
}

func (v *OuterHeaderCreation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", v.check())
	h := &v.Headers
	w.Uint8(field.Bit(h.GTPUIPv4) | field.Bit(h.GTPUIPv6)<<1 | field.Bit(h.UDPIPv4)<<2 | field.Bit(h.UDPIPv6)<<3 |
		field.Bit(h.IPv4)<<4 | field.Bit(h.IPv6)<<5 | field.Bit(v.CTag != nil)<<6 | field.Bit(v.STag != nil)<<7)
	w.Uint8(field.Bit(h.N19) | field.Bit(h.N6)<<1 | field.Bit(h.LowLayerSSM)<<2)
	if h.hasTEID() {
		w.Uint32(v.TEID)
	}
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	if h.hasPort() {
		w.Uint16(v.Port)
	}
	if v.CTag != nil || v.STag != nil {
		writeVLANTag(w, "CTag", v.CTag)
		writeVLANTag(w, "STag", v.STag)
	}
	return w.Done()
}

// OuterHeaderRemoval says which headers a PDR takes off a packet (TS 29.244
// 8.2.64). Its zero value removes GTP-U/UDP/IPv4.
type OuterHeaderRemoval struct {
	Header RemovedHeader `json:"header"`
	// PDUSessionContainer deletes that extension header, and the QFI with it,
	// instead of passing it on: forwarding from 5GS to EPS needs this.
	PDUSessionContainer bool `json:"pduSessionContainer,omitzero"`
	// Length is the number of octets, 1 or 2. With 0, the second octet is
	// sent only for PDUSessionContainer: the clause has it absent otherwise.
	Length uint8 `json:"length,omitzero"`
}

func (v *OuterHeaderRemoval) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Header = RemovedHeader(r.Uint8("Header"))
	if r.Left() > 0 {
		if v.PDUSessionContainer = r.Flags().Bit(1); !v.PDUSessionContainer {
			v.Length = 2
		}
	}
	return r.Done()
}

func (v *OuterHeaderRemoval) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(uint8(v.Header))
	if hasSecondOctet(w, v.Length, v.PDUSessionContainer) {
		w.Flags(v.PDUSessionContainer)
	}
	return w.Done()
}

// RemoteGTPUPeer is the GTP-U entity that a path report is about (TS 29.244 8.2.70).
type RemoteGTPUPeer struct {
	IPv4                 netip.Addr            `json:"ipv4,omitzero"`
	IPv6                 netip.Addr            `json:"ipv6,omitzero"`
	DestinationInterface *DestinationInterface `json:"destinationInterface,omitzero"`
	NetworkInstance      NetworkInstance       `json:"networkInstance,omitzero"`
	RecoveryTimeStamp    time.Time             `json:"recoveryTimeStamp,omitzero"` // when the peer last started
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v RemoteGTPUPeer) Equal(o RemoteGTPUPeer) bool {
	v.RecoveryTimeStamp, o.RecoveryTimeStamp = v.RecoveryTimeStamp.UTC(), o.RecoveryTimeStamp.UTC()
	return reflect.DeepEqual(v, o)
}

func (v *RemoteGTPUPeer) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	ipv4, ipv6, f := readAddresses(r)
	v.IPv4, v.IPv6 = ipv4, ipv6
	if f.Bit(3) {
		octets := r.Counted("DestinationInterface", 2)
		r.Forgive("DestinationInterface", field.Size(len(octets), 1, 1, "octets"))
		if len(octets) > 0 {
			v.DestinationInterface = field.Ptr(a, DestinationInterface(octets[0]&0x0f))
		}
	}
	if f.Bit(4) {
		v.NetworkInstance = r.Counted("NetworkInstance", 2)
	}
	if f.Bit(5) {
		v.RecoveryTimeStamp = r.Time("RecoveryTimeStamp")
	}
	return r.Done()
}

func (v *RemoteGTPUPeer) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	writeAddresses(w, v.IPv4, v.IPv6, v.DestinationInterface != nil, v.NetworkInstance != nil, !v.RecoveryTimeStamp.IsZero())
	if v.DestinationInterface != nil {
		w.Uint16(1)
		w.Bits("DestinationInterface", uint64(*v.DestinationInterface), 4)
	}
	if v.NetworkInstance != nil {
		w.Counted("NetworkInstance", v.NetworkInstance, 2)
	}
	if !v.RecoveryTimeStamp.IsZero() {
		w.Time("RecoveryTimeStamp", v.RecoveryTimeStamp)
	}
	return w.Done()
}

// UserPlaneIPResourceInformation gives a CP function the addresses and the
// range of TEIDs from which it may allocate F-TEIDs. Release 16 withdrew it
// (it was TS 29.244 8.2.82), but deployed UP functions still send it.
type UserPlaneIPResourceInformation struct {
	// TEIDRangeBits, at most 7, says how many of a TEID's top bits are fixed,
	// and TEIDRange holds them.
	TEIDRangeBits   uint8            `json:"teidRangeBits,omitzero"`
	TEIDRange       uint8            `json:"teidRange,omitzero"`
	IPv4            netip.Addr       `json:"ipv4,omitzero"`
	IPv6            netip.Addr       `json:"ipv6,omitzero"`
	NetworkInstance NetworkInstance  `json:"networkInstance,omitzero"`
	SourceInterface *SourceInterface `json:"sourceInterface,omitzero"`
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v UserPlaneIPResourceInformation) Equal(o UserPlaneIPResourceInformation) bool {
	return reflect.DeepEqual(v, o)
}

func (v *UserPlaneIPResourceInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	if v.TEIDRangeBits = uint8(f) >> 2 & 7; v.TEIDRangeBits != 0 {
		v.TEIDRange = r.Uint8("TEIDRange")
	}
	v.IPv4 = r.IPv4("IPv4", f.Bit(1))
	v.IPv6 = r.IPv6("IPv6", f.Bit(2))
	// The network instance has no length: it runs up to the source interface.
	if f.Bit(6) && f.Bit(7) {
		v.NetworkInstance = r.Octets("NetworkInstance", max(r.Left()-1, 0))
	} else if f.Bit(6) {
		v.NetworkInstance = r.Octets("NetworkInstance", r.Left())
	}
	v.SourceInterface = field.ReadOptional[SourceInterface](r, "SourceInterface", f.Bit(7), 4)
	return r.Done()
}

func (v *UserPlaneIPResourceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(field.PackFlags(v.IPv4.IsValid(), v.IPv6.IsValid()) |
		w.Fit("TEIDRangeBits", v.TEIDRangeBits, 3)<<2 |
		field.PackFlags(v.NetworkInstance != nil, v.SourceInterface != nil)<<5)
	if v.TEIDRangeBits != 0 {
		w.Uint8(v.TEIDRange)
	} else if v.TEIDRange != 0 {
		w.Fail("", mismatch("TEIDRange", false, "TEIDRangeBits"))
	}
	w.IPv4("IPv4", v.IPv4)
	w.IPv6("IPv6", v.IPv6)
	w.Octets(v.NetworkInstance)
	field.WriteOptional(w, "SourceInterface", v.SourceInterface, 4)
	return w.Done()
}
