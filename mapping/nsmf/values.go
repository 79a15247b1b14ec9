package nsmf

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// This file has the values that TS 29.571 writes as objects.

// Each of these types is one of the library's with the JSON of TS 29.571 in place of its
// own. Convert to marshal, as in json.Marshal(nsmf.GUAMI(g)), and likewise to unmarshal:
// json.Unmarshal(text, (*nsmf.GUAMI)(&g)).
type (
	// PLMN is a PlmnId: {"mcc":"999","mnc":"123"}.
	PLMN ident.PLMN
	// GUAMI is a Guami: {"plmnId":{...},"amfId":"cafe55"}.
	GUAMI ident.GUAMI
	// TAI is a Tai of EPS: {"plmnId":{...},"tac":"002a"}.
	TAI ident.TAI
	// TAI5G is a Tai of 5GS: {"plmnId":{...},"tac":"00002a"}.
	TAI5G ident.TAI5G
	// SNSSAI is an Snssai: {"sst":1,"sd":"00007b"}.
	SNSSAI ident.SNSSAI
	// ARP is an Arp: {"priorityLevel":2,"preemptCap":"MAY_PREEMPT","preemptVuln":"NOT_PREEMPTABLE"}.
	ARP mapping.ARP
	// AMBR is an Ambr: {"uplink":"200 Mbps","downlink":"1 Gbps"}.
	AMBR mapping.BitRates
)

// unmarshal leaves *to as it was if text is null or has a fault.
func unmarshal[T any](to *T, schema string, text []byte, read func(value) T) error {
	if !json.Valid(text) {
		return rooted(syntaxError(text), schema)
	}
	text = bytes.TrimSpace(text)
	if string(text) == "null" {
		return nil
	}
	v := value{reading: &reading{}, text: text}
	result := read(v)
	if v.fault != nil {
		return rooted(v.fault, schema)
	}
	*to = result
	return nil
}

func unwritable(format string, args ...any) ([]byte, error) {
	return nil, rooted(fault.New(codec.ErrInvalid, format, args...), "")
}

// MarshalJSON implements json.Marshaler.
func (p PLMN) MarshalJSON() ([]byte, error) {
	plmn := ident.PLMN(p)
	if !plmn.IsValid() {
		return unwritable("the PLMN is not set")
	}
	return fmt.Appendf(nil, `{"mcc":%q,"mnc":%q}`, plmn.MCC(), plmn.MNC()), nil
}

// UnmarshalJSON implements json.Unmarshaler. It passes over the nid of a private network.
func (p *PLMN) UnmarshalJSON(text []byte) error {
	return unmarshal((*ident.PLMN)(p), "PlmnId", text, value.plmn)
}

func (v value) plmn() ident.PLMN {
	o := v.object()
	mcc, mnc := o.need("mcc").string(), o.need("mnc").string()
	plmn, err := ident.NewPLMN(mcc, mnc)
	if v.present() {
		v.check(err)
	}
	return plmn
}

// An AmfId has the region in its 8 high bits, then the set in 10 and the pointer in 6.
const (
	amfRegionShift, amfSetShift = 16, 6
	amfSetMask, amfPointerMask  = 1<<10 - 1, 1<<6 - 1
)

// MarshalJSON implements json.Marshaler.
func (g GUAMI) MarshalJSON() ([]byte, error) {
	if !ident.GUAMI(g).IsValid() {
		return unwritable("the GUAMI has a field that is unset or out of range")
	}
	id := uint32(g.AMFRegionID)<<amfRegionShift | uint32(g.AMFSetID)<<amfSetShift | uint32(g.AMFPointer)
	return inPLMN(g.PLMN, "amfId", fmt.Sprintf("%06x", id))
}

// inPLMN writes an object of a plmnId and one more member.
func inPLMN[T any](plmn ident.PLMN, name string, v T) ([]byte, error) {
	var w writer
	put(&w, "plmnId", PLMN(plmn))
	put(&w, name, v)
	return w.MarshalJSON()
}

// UnmarshalJSON implements json.Unmarshaler.
func (g *GUAMI) UnmarshalJSON(text []byte) error {
	return unmarshal((*ident.GUAMI)(g), "Guami", text, value.guami)
}

func (v value) guami() ident.GUAMI {
	o := v.object()
	plmn, id := o.need("plmnId").plmn(), o.need("amfId").hex(6, 6)
	return ident.GUAMI{
		PLMN:        plmn,
		AMFRegionID: uint8(id >> amfRegionShift),
		AMFSetID:    uint16(id >> amfSetShift & amfSetMask),
		AMFPointer:  uint8(id & amfPointerMask),
	}
}

// MarshalJSON implements json.Marshaler.
func (t TAI) MarshalJSON() ([]byte, error) { return inPLMN(t.PLMN, "tac", fmt.Sprintf("%04x", t.TAC)) }

// UnmarshalJSON implements json.Unmarshaler. It refuses the three-octet code of 5GS.
func (t *TAI) UnmarshalJSON(text []byte) error {
	return unmarshal((*ident.TAI)(t), "Tai", text, value.tai)
}

func (v value) tai() ident.TAI {
	o := v.object()
	return ident.TAI{PLMN: o.need("plmnId").plmn(), TAC: uint16(o.need("tac").hex(4, 4))}
}

// MarshalJSON implements json.Marshaler.
func (t TAI5G) MarshalJSON() ([]byte, error) {
	if t.TAC >= 1<<24 {
		return unwritable("TAC %#x: want three octets", t.TAC)
	}
	return inPLMN(t.PLMN, "tac", fmt.Sprintf("%06x", t.TAC))
}

// UnmarshalJSON implements json.Unmarshaler. It takes a code of two octets too, as the
// schema does.
func (t *TAI5G) UnmarshalJSON(text []byte) error {
	return unmarshal((*ident.TAI5G)(t), "Tai", text, value.tai5G)
}

func (v value) tai5G() ident.TAI5G {
	o := v.object()
	plmn, tac := o.need("plmnId").plmn(), o.need("tac")
	digits := 6
	if len(tac.string()) == 4 {
		digits = 4
	}
	return ident.TAI5G{PLMN: plmn, TAC: tac.hex(digits, digits)}
}

// MarshalJSON implements json.Marshaler.
func (s SNSSAI) MarshalJSON() ([]byte, error) {
	switch {
	case !ident.SNSSAI(s).IsValid():
		return unwritable("SD %#x: want three octets, and HasSD", s.SD)
	case s.HasSD:
		return fmt.Appendf(nil, `{"sst":%d,"sd":"%06x"}`, s.SST, s.SD), nil
	}
	return fmt.Appendf(nil, `{"sst":%d}`, s.SST), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (s *SNSSAI) UnmarshalJSON(text []byte) error {
	return unmarshal((*ident.SNSSAI)(s), "Snssai", text, value.snssai)
}

func (v value) snssai() ident.SNSSAI {
	o := v.object()
	sd := o.get("sd")
	return ident.SNSSAI{SST: uint8(o.need("sst").number(0, 255)), HasSD: sd.present(), SD: sd.hex(6, 6)}
}

const (
	mayPreempt, notPreempt      = "MAY_PREEMPT", "NOT_PREEMPT"
	preemptable, notPreemptable = "PREEMPTABLE", "NOT_PREEMPTABLE"
	lowestPriority              = 15
)

// MarshalJSON implements json.Marshaler.
func (a ARP) MarshalJSON() ([]byte, error) {
	if a.Priority < 1 || a.Priority > lowestPriority {
		return unwritable("ARP priority level %d: want 1 to %d", a.Priority, lowestPriority)
	}
	capability, vulnerability := notPreempt, notPreemptable
	if a.MayPreempt {
		capability = mayPreempt
	}
	if a.Preemptable {
		vulnerability = preemptable
	}
	return fmt.Appendf(nil, `{"priorityLevel":%d,"preemptCap":%q,"preemptVuln":%q}`, a.Priority, capability, vulnerability), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (a *ARP) UnmarshalJSON(text []byte) error {
	return unmarshal((*mapping.ARP)(a), "Arp", text, value.arp)
}

func (v value) arp() mapping.ARP {
	o := v.object()
	return mapping.ARP{
		Priority:    uint8(o.need("priorityLevel").number(1, lowestPriority)),
		MayPreempt:  o.need("preemptCap").oneOf(mayPreempt, notPreempt),
		Preemptable: o.need("preemptVuln").oneOf(preemptable, notPreemptable),
	}
}

// MarshalJSON implements json.Marshaler.
func (a AMBR) MarshalJSON() ([]byte, error) {
	return fmt.Appendf(nil, `{"uplink":%q,"downlink":%q}`, FormatBitRate(a.Uplink), FormatBitRate(a.Downlink)), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (a *AMBR) UnmarshalJSON(text []byte) error {
	return unmarshal((*mapping.BitRates)(a), "Ambr", text, func(v value) mapping.BitRates {
		o := v.object()
		return mapping.BitRates{Uplink: o.need("uplink").bitRate(), Downlink: o.need("downlink").bitRate()}
	})
}

func (v value) bitRate() mapping.BitRate {
	rate, err := ParseBitRate(v.string())
	v.check(err)
	return rate
}
