package pfcp

import (
	"net/netip"
	"reflect"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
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

// An identity that is faulty is left out.
func (v *UserID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	f := r.Flags()
	if f.Bit(1) {
		imsi, err := field.IMSI(r.Counted("IMSI", 1))
		r.Forgive("IMSI", err)
		v.IMSI = imsi
	}
	v.IMEI = readDigits(r, "IMEI", f.Bit(2))
	v.MSISDN = readDigits(r, "MSISDN", f.Bit(3))
	v.NAI = readFlaggedText(r, "NAI", f.Bit(4), 1)
	v.SUPI = readFlaggedText(r, "SUPI", f.Bit(5), 1)
	v.GPSI = readFlaggedText(r, "GPSI", f.Bit(6), 1)
	v.PEI = readFlaggedText(r, "PEI", f.Bit(7), 1)
	return r.Done()
}

func (v *UserID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.IMSI.IsValid(), v.IMEI != "", v.MSISDN != "", v.NAI != "", v.SUPI != "", v.GPSI != "", v.PEI != "")
	if v.IMSI.IsValid() {
		start := w.Begin(1)
		w.B = v.IMSI.AppendTBCD(w.B)
		w.End("IMSI", start, 1)
	}
	writeDigits(w, "IMEI", v.IMEI)
	writeDigits(w, "MSISDN", v.MSISDN)
	writeFlaggedText(w, "NAI", v.NAI, 1)
	writeFlaggedText(w, "SUPI", v.SUPI, 1)
	writeFlaggedText(w, "GPSI", v.GPSI, 1)
	writeFlaggedText(w, "PEI", v.PEI, 1)
	return w.Done()
}

func readDigits(r *field.Reader, name string, present bool) string {
	if !present {
		return ""
	}
	digits, err := field.Digits(r.Arena, r.Counted(name, 1))
	if !r.Forgive(name, err) && digits == "" {
		forgiveEmpty(r, name)
	}
	return digits
}

func writeDigits(w *field.Writer, name, digits string) {
	if digits == "" {
		return
	}
	start := w.Begin(1)
	b, err := field.AppendDigits(w.B, digits)
	w.Take(name, b, err)
	w.End(name, start, 1)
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

func (v *SNSSAI) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	both := r.Uint32("")
	v.SST = uint8(both >> 24)
	if sd := both & noSD; sd != noSD {
		v.HasSD, v.SD = true, sd
	}
	return r.Done()
}

func (v *SNSSAI) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	sd := uint32(noSD)
	if v.HasSD {
		w.Range("SD", uint64(v.SD), 0, noSD)
		sd = v.SD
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

func (v *TraceInformation) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.PLMN = r.PLMN("PLMN")
	v.TraceID = uint32(r.Bits("TraceID", 24))
	v.TriggeringEvents = field.NilIfEmpty(r.Counted("TriggeringEvents", 1))
	v.Depth = r.Uint8("Depth")
	v.Interfaces = field.NilIfEmpty(r.Counted("Interfaces", 1))
	if size := int(r.Uint8("Collector")); size > 0 && !r.Failed() {
		v.Collector = field.OrNone(r, r.Addr("Collector", size))
	}
	return r.Done()
}

func (v *TraceInformation) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.PLMN("PLMN", v.PLMN)
	w.Uint24("TraceID", v.TraceID)
	w.Counted("TriggeringEvents", v.TriggeringEvents, 1)
	w.Uint8(v.Depth)
	w.Counted("Interfaces", v.Interfaces, 1)
	w.Uint8(uint8(v.Collector.BitLen() / 8))
	writeAddress(w, "Collector", v.Collector)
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
		return fault.In(field.Invalid("0 is reserved"), "Job")
	case slices.Contains(v.Measurements, 0):
		return fault.In(field.Invalid("0 is reserved"), "Measurements")
	}
	return nil
}

func (v *UELevelMeasurementsConfiguration) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Job = JobType(r.Uint8("Job"))
	v.Measurements = field.ReadNumbers[MeasurementType](r, "Measurements", int(r.Uint8("Measurements")), 8)
	if slices.Contains(v.Measurements, 0) {
		r.Forgive("Measurements", field.Invalid("0 is reserved"))
		v.Measurements = field.NilIfEmpty(slices.DeleteFunc(v.Measurements, func(t MeasurementType) bool { return t == 0 }))
	}
	v.Period = uint32(r.Bits("Period", 24))
	r.Fail("", v.check())
	return r.Done()
}

func (v *UELevelMeasurementsConfiguration) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Fail("", v.check())
	w.Uint8(uint8(v.Job))
	w.Uint8(w.Count("Measurements", len(v.Measurements), 0, 255))
	field.WriteNumbers(w, "Measurements", v.Measurements, 8)
	w.Uint24("Period", v.Period)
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

func (v *L2TPUserAuthentication) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.Type = r.Uint16("Type")
	f := r.Flags()
	v.Name = readOptionalText(r, "Name", f.Bit(1), 1)
	if f.Bit(2) {
		v.Challenge = r.Counted("Challenge", 1)
	}
	if f.Bit(3) {
		v.Response = r.Counted("Response", 1)
	}
	v.ID = field.ReadOptional[uint8](r, "ID", f.Bit(4), 8)
	return r.Done()
}

func (v *L2TPUserAuthentication) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Uint16(v.Type)
	w.Flags(v.Name != nil, v.Challenge != nil, v.Response != nil, v.ID != nil)
	writeOptionalText(w, "Name", v.Name, 1)
	if v.Challenge != nil {
		w.Counted("Challenge", v.Challenge, 1)
	}
	if v.Response != nil {
		w.Counted("Response", v.Response, 1)
	}
	field.WriteOptional(w, "ID", v.ID, 8)
	return w.Done()
}

// UserPlaneNodeID is the 5GS User Plane Node ID: the bridge or the router that
// the session is a port of (TS 29.244 8.2.143).
type UserPlaneNodeID struct {
	ID *uint64 `json:"id,omitzero"` // for a TSN bridge, its IEEE 802.1Q Bridge ID
}

func (v *UserPlaneNodeID) decode(a field.Arena, b []byte) (int, *codec.Error) {
	r := field.NewReader(a, b)
	v.ID = field.ReadOptional[uint64](r, "ID", r.Flags().Bit(1), 64)
	return r.Done()
}

func (v *UserPlaneNodeID) append(b []byte) ([]byte, *codec.Error) {
	w := field.NewWriter(b)
	w.Flags(v.ID != nil)
	field.WriteOptional(w, "ID", v.ID, 64)
	return w.Done()
}
