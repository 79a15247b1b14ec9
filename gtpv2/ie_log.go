package gtpv2

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
)

// That a key hides itself is not enough. A slog.JSONHandler writes a struct
// through encoding/json, and fmt follows a pointer without asking the types
// behind it if the verb does not suit. So each type that holds a key shows both
// its JSON form with the keys taken out.

// loggedJSON is JSON that both of slog's handlers write as it is.
type loggedJSON []byte

func (j loggedJSON) MarshalJSON() ([]byte, error) { return j, nil }
func (j loggedJSON) MarshalText() ([]byte, error) { return j, nil }
func (j loggedJSON) String() string               { return string(j) }

func logWithoutKeys(v any) slog.Value {
	text, err := json.Marshal(v)
	if err != nil {
		return slog.AnyValue(err)
	}
	// A quote inside a JSON string is escaped, so these match only members, whose values are hex.
	for _, name := range [...]string{"kasme", "nh", "ck", "ik", "kc", "xres", "sres"} {
		member := []byte(`"` + name + `":"`)
		pieces := bytes.Split(text, member)
		for i, piece := range pieces[1:] {
			pieces[i+1] = append([]byte(redacted), bytes.TrimLeft(piece, "0123456789abcdef")...)
		}
		text = bytes.Join(pieces, member)
	}
	return slog.AnyValue(loggedJSON(text))
}

// withoutKeys returns a copy of u without the octets of any MM Context that was faulty, odd or surplus.
func (u *Unknown) withoutKeys() *Unknown {
	if u == nil {
		return nil
	}
	clean := *u
	clean.IEs, clean.Originals = slices.Clone(u.IEs), slices.Clone(u.Originals)
	for i := range clean.IEs {
		clean.IEs[i].dropKeys()
	}
	for i := range clean.Originals {
		clean.Originals[i].dropKeys()
	}
	return &clean
}

func (ie *RawIE) dropKeys() {
	if ie.Type >= IETypeMMContextGSMTriplets && ie.Type <= IETypeMMContextUMTSQuadruplets || ie.Type.isSvMMContext() {
		ie.Value = nil
	}
}

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (m ForwardRelocationRequest) LogValue() slog.Value {
	m.Unknown = m.Unknown.withoutKeys()
	return logWithoutKeys(&m)
}

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (m ContextResponse) LogValue() slog.Value {
	m.Unknown = m.Unknown.withoutKeys()
	return logWithoutKeys(&m)
}

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (m IdentificationResponse) LogValue() slog.Value {
	m.Unknown = m.Unknown.withoutKeys()
	return logWithoutKeys(&m)
}

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v MMContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v MMContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v EPSContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v EPSContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v OldEPSContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v OldEPSContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v NextHop) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v NextHop) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v GSMTripletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v GSMTripletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v UMTSCipherQuintupletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v UMTSCipherQuintupletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v GSMCipherQuintupletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v GSMCipherQuintupletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v UMTSQuintupletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v UMTSQuintupletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v UMTSQuadrupletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v UMTSQuadrupletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v Triplet) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v Triplet) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v Quintuplet) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v Quintuplet) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v Quadruplet) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v Quadruplet) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }
