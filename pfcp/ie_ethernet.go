package pfcp

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
)

// MAC is a 48-bit Ethernet address. Its text is "00:00:5e:00:53:01".
type MAC [6]byte

// String returns the six octets in hex, with colons between them.
func (v MAC) String() string { return strings.ReplaceAll(fmt.Sprintf("% x", v[:]), " ", ":") }

// MarshalText implements encoding.TextMarshaler.
func (v MAC) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (v *MAC) UnmarshalText(text []byte) error {
	b, err := hex.DecodeString(strings.ReplaceAll(string(text), ":", ""))
	if err != nil || len(b) != len(v) || !strings.EqualFold(MAC(b).String(), string(text)) {
		return field.Invalid("%.80q is not a MAC address", text)
	}
	*v = MAC(b)
	return nil
}

func readMAC(r *field.Reader, name string, present bool) *MAC {
	if !present {
		return nil
	}
	mac := field.Make[byte](r.Arena, len(MAC{}))
	r.Fill(name, mac)
	return (*MAC)(mac)
}

func writeMAC(w *field.Writer, mac *MAC) {
	if mac != nil {
		w.Octets(mac[:])
	}
}

// MACAddress matches Ethernet frames by address (TS 29.244 8.2.93). An upper
// address makes a range that starts at the other.
type MACAddress struct {
	Source           *MAC `json:"source,omitzero"`
	Destination      *MAC `json:"destination,omitzero"`
	UpperSource      *MAC `json:"upperSource,omitzero"`
	UpperDestination *MAC `json:"upperDestination,omitzero"`
}

func (v *MACAddress) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	v.Source = readMAC(r, "Source", f.Bit(1))
	v.Destination = readMAC(r, "Destination", f.Bit(2))
	v.UpperSource = readMAC(r, "UpperSource", f.Bit(3))
	v.UpperDestination = readMAC(r, "UpperDestination", f.Bit(4))
	return r.Done()
}

func (v *MACAddress) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.Source != nil, v.Destination != nil, v.UpperSource != nil, v.UpperDestination != nil)
	writeMAC(w, v.Source)
	writeMAC(w, v.Destination)
	writeMAC(w, v.UpperSource)
	writeMAC(w, v.UpperDestination)
	return w.Done()
}

// VLANTag is a C-TAG or an S-TAG (TS 29.244 8.2.94, 8.2.95). The receiver
// uses only the fields that are set.
type VLANTag struct {
	PCP *uint8  `json:"pcp,omitzero"` // priority, 3 bits
	DEI *bool   `json:"dei,omitzero"` // drop eligible
	VID *uint16 `json:"vid,omitzero"` // 12 bits
}

const vlanTagOctets = 3

// readVLANTag reads a layout that is not that of IEEE 802.1Q:
//
//	| spare            VID DEI PCP |  which are set
//	| VID, top 4 bits | DEI | PCP  |
//	| VID, low 8 bits              |
func readVLANTag(r *field.Reader) (v VLANTag) {
	f, high, low := r.Flags(), r.Flags(), r.Uint8("")
	if f.Bit(1) {
		v.PCP = field.Ptr(r.Arena, uint8(high&7))
	}
	if f.Bit(2) {
		v.DEI = field.Ptr(r.Arena, high.Bit(4))
	}
	if f.Bit(3) {
		v.VID = field.Ptr(r.Arena, uint16(high>>4)<<8|uint16(low))
	}
	return v
}

func writeVLANTag(w *field.Writer, name string, tag *VLANTag) {
	if tag != nil {
		b, err := tag.append(w.B)
		w.Take(name, b, err)
	}
}

func (v *VLANTag) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	*v = readVLANTag(r)
	return r.Done()
}

func (v *VLANTag) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	pcp, vid := w.Fit("PCP", orZero(v.PCP), 3), orZero(v.VID)
	w.Range("VID", uint64(vid), 0, 1<<12-1)
	w.Flags(v.PCP != nil, v.DEI != nil, v.VID != nil)
	w.Uint8(uint8(vid>>8)<<4 | field.Bit(orZero(v.DEI))<<3 | pcp)
	w.Uint8(uint8(vid))
	return w.Done()
}

// MACAddresses is the value of MAC Addresses Detected and MAC Addresses
// Removed (TS 29.244 8.2.103, 8.2.104).
type MACAddresses struct {
	Addresses []MAC `json:"addresses,omitzero"` // at most 255
	// VLAN is nil if there is neither tag.
	VLAN *VLAN `json:"vlan,omitzero"`
	// EndsAfterAddresses gives the form of earlier releases, unless there is a VLAN.
	EndsAfterAddresses bool `json:"-"`
}

// MarshalJSON writes the fields. JSON shows the earlier form by having no "vlan".
func (v MACAddresses) MarshalJSON() ([]byte, error) {
	type fields MACAddresses
	if v.VLAN == nil && !v.EndsAfterAddresses {
		v.VLAN = new(VLAN)
	}
	return json.Marshal(fields(v))
}

// UnmarshalJSON replaces v with the fields in data, and sets EndsAfterAddresses if it has no "vlan".
func (v *MACAddresses) UnmarshalJSON(data []byte) error {
	read, err := format.UnmarshalValue(data, v)
	if read {
		v.setVLAN(v.VLAN)
	}
	return err
}

// setVLAN takes the tags as they came, or nil if the IE ended before them.
func (v *MACAddresses) setVLAN(sent *VLAN) {
	v.VLAN, v.EndsAfterAddresses = nil, sent == nil
	if orZero(sent) != (VLAN{}) {
		v.VLAN = sent
	}
}

// VLAN holds the tags, if any, with which addresses were seen.
type VLAN struct {
	CTag *VLANTag `json:"cTag,omitzero"`
	STag *VLANTag `json:"sTag,omitzero"`
}

func (v *MACAddresses) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	if octets := r.Octets("Addresses", int(r.Uint8("Addresses"))*len(MAC{})); len(octets) > 0 {
		v.Addresses = field.List[MAC](a, len(octets)/len(MAC{}))
		for i := range v.Addresses {
			v.Addresses[i] = MAC(octets[i*len(MAC{}):])
		}
	}
	// Octets that are not two tags as this release knows them stay an extension.
	v.setVLAN(nil)
	if r.Left() > 0 {
		ahead := new(*r)
		vlan := VLAN{CTag: readCountedVLANTag(ahead), STag: readCountedVLANTag(ahead)}
		if _, err := ahead.Done(); err == nil {
			v.setVLAN(field.Copy(a, vlan))
			*r = *ahead
		}
	}
	return r.Done()
}

func (v *MACAddresses) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint8(w.Count("Addresses", len(v.Addresses), 0, 255))
	for i := range v.Addresses {
		writeMAC(w, &v.Addresses[i])
	}
	if v.VLAN != nil || !v.EndsAfterAddresses {
		writeCountedVLANTag(w, "VLAN.CTag", orZero(v.VLAN).CTag)
		writeCountedVLANTag(w, "VLAN.STag", orZero(v.VLAN).STag)
	}
	return w.Done()
}

func readCountedVLANTag(r *field.Reader) *VLANTag {
	switch n := r.Uint8(""); n {
	case 0:
	case vlanTagOctets:
		return field.Copy(r.Arena, readVLANTag(r))
	default:
		r.Fail("", field.Invalid("VLAN tag of %d octets", n))
	}
	return nil
}

func writeCountedVLANTag(w *field.Writer, name string, tag *VLANTag) {
	start := w.Begin(1)
	writeVLANTag(w, name, tag)
	w.End(name, start, 1)
}
