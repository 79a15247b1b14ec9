package pfcp

import (
	"net/netip"
	"reflect"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
)

// UserID tells the UP function whose session this is (TS 29.244 8.2.101).
type UserID struct {
	IMSI   ident.IMSI `json:"imsi,omitzero"`
	IMEI   string     `json:"imei,omitzero"`   // the digits of an IMEI or IMEISV
	MSISDN string     `json:"msisdn,omitzero"` // digits, from the country code on
	NAI    Text       `json:"nai,omitzero"`
	// SUPI, GPSI and PEI, written as in TS 29.571, are for the kinds of
	// identity that the fields above cannot hold.
	SUPI Text `json:"supi,omitzero"`
	GPSI Text `json:"gpsi,omitzero"`
	PEI  Text `json:"pei,omitzero"`
}

func (v *UserID) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	f := r.Flags()
	if f.Bit(1) {
		var err error
		if v.IMSI, err = ident.IMSIFromTBCD(r.Counted(1)); err != nil {
			r.Fail(fault.In(fault.From(err), "IMSI"))
		}
	}
	v.IMEI = getDigits(&r, "IMEI", f.Bit(2))
	v.MSISDN = getDigits(&r, "MSISDN", f.Bit(3))
	v.NAI = getFlaggedText(&r, "NAI", f.Bit(4), 1)
	v.SUPI = getFlaggedText(&r, "SUPI", f.Bit(5), 1)
	v.GPSI = getFlaggedText(&r, "GPSI", f.Bit(6), 1)
	v.PEI = getFlaggedText(&r, "PEI", f.Bit(7), 1)
	return r.Done()
}

func (v *UserID) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.IMSI.IsValid(), v.IMEI != "", v.MSISDN != "", v.NAI != "", v.SUPI != "", v.GPSI != "", v.PEI != "")
	if v.IMSI.IsValid() {
		start := w.Begin(1)
		w.B = v.IMSI.AppendTBCD(w.B)
		w.End("IMSI", start, 1)
	}
	putDigits(&w, "IMEI", v.IMEI)
	putDigits(&w, "MSISDN", v.MSISDN)
	putFlaggedText(&w, "NAI", v.NAI, 1)
	putFlaggedText(&w, "SUPI", v.SUPI, 1)
	putFlaggedText(&w, "GPSI", v.GPSI, 1)
	putFlaggedText(&w, "PEI", v.PEI, 1)
	return w.Done()
}

func getDigits(r *tlv.Reader, field string, present bool) string {
	if !present {
		return ""
	}
	digits, err := tlv.Digits(r.Arena, r.Counted(1))
	if err != nil {
		r.Fail(fault.In(err, field))
	} else if digits == "" {
		r.Fail(flaggedButEmpty(field))
	}
	return digits
}

func putDigits(w *tlv.Writer, field, digits string) {
	if digits == "" {
		return
	}
	start := w.Begin(1)
	b, err := tlv.AppendDigits(w.B, digits)
	w.Take(field, b, err)
	w.End(field, start, 1)
}

// SNSSAI is the network slice of a session (TS 29.244 8.2.176, 8.2.232). It
// converts to and from ident.SNSSAI, whose text it has. The IE always has an
// SD, in which 0xffffff stands for none.
type SNSSAI ident.SNSSAI

const noSD = 0xffffff

// String returns the form that ident.ParseSNSSAI reads.
func (v SNSSAI) String() string { return ident.SNSSAI(v).String() }

// MarshalText implements encoding.TextMarshaler.
func (v SNSSAI) MarshalText() ([]byte, error) { return ident.SNSSAI(v).MarshalText() }

// UnmarshalText implements encoding.TextUnmarshaler.
func (v *SNSSAI) UnmarshalText(text []byte) error { return (*ident.SNSSAI)(v).UnmarshalText(text) }

func (v *SNSSAI) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	both := r.Uint32()
	v.SST = uint8(both >> 24)
	if sd := both & noSD; sd != noSD {
		v.HasSD, v.SD = true, sd
	}
	return r.Done()
}

func (v *SNSSAI) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	sd := uint32(noSD)
	if v.HasSD {
		sd = tlv.Fit(&w, "SD", v.SD, 24)
	} else if v.SD != 0 {
		w.Fail("", mismatch("SD", false, "HasSD"))
	}
	w.Uint32(uint32(v.SST)<<24 | sd)
	return w.Done()
}

// TraceInformation starts a trace of the session (TS 29.244 8.2.108). TS 32.422
// defines the events, the depths and the interfaces.
type TraceInformation struct {
	PLMN             ident.PLMN   `json:"plmn,omitzero"`
	TraceID          uint32       `json:"traceID"` // 24 bits
	TriggeringEvents codec.Octets `json:"triggeringEvents,omitzero"`
	Depth            uint8        `json:"depth"`
	Interfaces       codec.Octets `json:"interfaces,omitzero"`
	Collector        netip.Addr   `json:"collector,omitzero"` // the Trace Collection Entity
}

// Equal reports whether v and o hold the same values. go-cmp needs it for the addresses.
func (v TraceInformation) Equal(o TraceInformation) bool { return reflect.DeepEqual(v, o) }

func (v *TraceInformation) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.PLMN = getPLMN(&r)
	v.TraceID = uint32(r.Uint(3))
	v.TriggeringEvents = nilIfEmpty(r.Counted(1))
	v.Depth = r.Uint8()
	v.Interfaces = nilIfEmpty(r.Counted(1))
	address := r.Counted(1)
	var ok bool
	if v.Collector, ok = netip.AddrFromSlice(address); !ok && len(address) > 0 {
		r.Fail(fault.In(invalid("%d octets, want 4 or 16", len(address)), "Collector"))
	}
	return r.Done()
}

func (v *TraceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	putPLMN(&w, "PLMN", v.PLMN)
	tlv.Put(&w, "TraceID", v.TraceID, 24)
	tlv.PutCounted(&w, "TriggeringEvents", v.TriggeringEvents, 1)
	w.Uint8(v.Depth)
	tlv.PutCounted(&w, "Interfaces", v.Interfaces, 1)
	w.Uint8(uint8(v.Collector.BitLen() / 8))
	putAddress(&w, "Collector", v.Collector)
	return w.Done()
}

// UELevelMeasurementsConfiguration orders delay measurements for one UE (TS 29.244 8.2.245).
type UELevelMeasurementsConfiguration struct {
	Job          JobType           `json:"job"`
	Measurements []MeasurementType `json:"measurements,omitzero"`
	Period       uint32            `json:"period"` // in seconds, 24 bits
}

func (v *UELevelMeasurementsConfiguration) check() *codec.Error {
	switch {
	case v.Job == 0:
		return fault.In(invalid("0 is reserved"), "Job")
	case slices.Contains(v.Measurements, 0):
		return fault.In(invalid("0 is reserved"), "Measurements")
	}
	return nil
}

func (v *UELevelMeasurementsConfiguration) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Job = JobType(r.Uint8())
	v.Measurements = nilIfEmpty(getList[MeasurementType](&r, int(r.Uint8()), 8))
	v.Period = uint32(r.Uint(3))
	r.Fail(v.check())
	return r.Done()
}

func (v *UELevelMeasurementsConfiguration) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Fail("", v.check())
	w.Uint8(uint8(v.Job))
	w.Uint8(count(&w, "Measurements", len(v.Measurements), 255))
	putList(&w, "Measurements", v.Measurements, 8)
	tlv.Put(&w, "Period", v.Period, 24)
	return w.Done()
}

// L2TPUserAuthentication holds the user's credentials for the LNS, as the proxy
// authentication AVPs of RFC 2661 (TS 29.244 8.2.187).
type L2TPUserAuthentication struct {
	Type      uint16       `json:"type"` // the Proxy Authen Type, such as 2 for CHAP and 3 for PAP
	Name      *Text        `json:"name,omitzero"`
	Challenge codec.Octets `json:"challenge,omitzero"`
	Response  codec.Octets `json:"response,omitzero"`
	ID        *uint8       `json:"id,omitzero"`
}

func (v *L2TPUserAuthentication) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.Type = r.Uint16()
	f := r.Flags()
	v.Name = getOptionalText(&r, f.Bit(1), 1)
	if f.Bit(2) {
		v.Challenge = r.Counted(1)
	}
	if f.Bit(3) {
		v.Response = r.Counted(1)
	}
	v.ID = tlv.ReadOptional[uint8](&r, f.Bit(4), 8)
	return r.Done()
}

func (v *L2TPUserAuthentication) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Uint16(v.Type)
	w.Flags(v.Name != nil, v.Challenge != nil, v.Response != nil, v.ID != nil)
	putOptionalText(&w, "Name", v.Name, 1)
	if v.Challenge != nil {
		tlv.PutCounted(&w, "Challenge", v.Challenge, 1)
	}
	if v.Response != nil {
		tlv.PutCounted(&w, "Response", v.Response, 1)
	}
	tlv.PutOptional(&w, "ID", v.ID, 8)
	return w.Done()
}

// UserPlaneNodeID is the 5GS User Plane Node ID: the bridge or the router that
// the session is a port of (TS 29.244 8.2.143).
type UserPlaneNodeID struct {
	ID *uint64 `json:"id,omitzero"` // for a TSN bridge, its IEEE 802.1Q Bridge ID
}

func (v *UserPlaneNodeID) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	r := tlv.NewReader(a, b)
	v.ID = tlv.ReadOptional[uint64](&r, r.Flags().Bit(1), 64)
	return r.Done()
}

func (v *UserPlaneNodeID) append(b []byte) ([]byte, *codec.Error) {
	w := tlv.Writer{B: b}
	w.Flags(v.ID != nil)
	tlv.PutOptional(&w, "ID", v.ID, 64)
	return w.Done()
}
