package pfcp

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/run/jsonform"
)

// Text is an octet string that as a rule is readable: a name, a URI, a flow
// description. It may hold any octets. In JSON it is a string, or
// {"hex": "..."} if it is not UTF-8.
type Text string

// MarshalJSON implements json.Marshaler.
func (t Text) MarshalJSON() ([]byte, error) {
	if utf8.ValidString(string(t)) {
		return json.Marshal(string(t))
	}
	return json.Marshal(hexForm{Hex: codec.Octets(t)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (t *Text) UnmarshalJSON(data []byte) error {
	if !isJSONObject(data) {
		return unmarshalPart(data, (*string)(t))
	}
	var form hexForm
	err := unmarshalPart(data, &form)
	*t = Text(form.Hex)
	return err
}

type hexForm struct {
	Hex codec.Octets `json:"hex"`
}

func isJSONObject(data []byte) bool { return strings.HasPrefix(strings.TrimSpace(string(data)), "{") }

// unmarshalPart reads data strictly into a stand-in, whose name it keeps out of the error.
func unmarshalPart(data []byte, standIn any) error {
	err := jsonform.Unmarshal(data, standIn, "")
	if err == nil {
		return nil
	}
	e := fault.From(err)
	_, e.Path, _ = strings.Cut(e.Path, ".")
	return e
}

func (t *Text) decode(a field.Arena, b []byte) (int, *codec.Error) {
	*t = Text(a.String(b))
	return len(b), nil
}

func (t *Text) append(b []byte) ([]byte, *codec.Error) { return append(b, *t...), nil }

func readText(r *field.Reader, name string, lengthOctets int) Text {
	return Text(r.Arena.String(r.Counted(name, lengthOctets)))
}

// readFlaggedText reads a field for which the empty Text stands for absence.
func readFlaggedText(r *field.Reader, name string, present bool, lengthOctets int) Text {
	if !present {
		return ""
	}
	t := readText(r, name, lengthOctets)
	if t == "" {
		forgiveEmpty(r, name)
	}
	return t
}

func writeFlaggedText(w *field.Writer, name string, t Text, lengthOctets int) {
	if t != "" {
		w.CountedText(name, string(t), lengthOctets)
	}
}

func readOptionalText(r *field.Reader, name string, present bool, lengthOctets int) *Text {
	if !present {
		return nil
	}
	return field.Copy(r.Arena, readText(r, name, lengthOctets))
}

func writeOptionalText(w *field.Writer, name string, t *Text, lengthOctets int) {
	if t != nil {
		w.CountedText(name, string(*t), lengthOctets)
	}
}

// NetworkInstance names one of a UP function's networks (TS 29.244 8.2.4).
// Some peers send the name as DNS labels and others as plain text, so it holds
// the octets as they travel. NetworkInstance("internet") is the plain form,
// NetworkInstanceLabels gives the other, and Name reads both.
//
// In JSON it is "internet", {"labels": "internet"}, or else {"hex": "..."}.
type NetworkInstance []byte

// NetworkInstanceLabels returns a dotted name, such as an APN, as DNS labels.
func NetworkInstanceLabels(name string) (NetworkInstance, error) {
	w := field.NewWriter(nil)
	writeName(w, "", name)
	b, err := w.Done()
	if read, _ := NetworkInstance(b).labels(); err == nil && read != name {
		err = field.Invalid("%.80q, want labels of visible ASCII characters", name)
	}
	if err != nil {
		return nil, fault.Root(err, "pfcp", "NetworkInstance")
	}
	return b, nil
}

// Name returns the name with dots between its labels, whichever form it has.
// Octets that are not well-formed labels are returned as they are.
func (v NetworkInstance) Name() string {
	if name, _ := v.labels(); name != "" {
		return name
	}
	return string(v)
}

// labels reads v as labels of visible ASCII, and gives "" for anything else. It
// forgives nothing, since plain text could then pass for labels.
func (v NetworkInstance) labels() (name string, octets int) {
	name, octets, err := field.Labels(field.Arena{}, v)
	if err != nil || strings.ContainsFunc(name, func(c rune) bool { return c <= ' ' || c > '~' }) {
		return "", 0
	}
	return name, octets
}

// String returns Name, quoted if it has anything unprintable.
func (v NetworkInstance) String() string {
	name := v.Name()
	if !isPrintable(name) {
		return strconv.Quote(name)
	}
	return name
}

func isPrintable(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, func(r rune) bool { return !strconv.IsPrint(r) })
}

type networkInstanceForm struct {
	Labels *string      `json:"labels,omitzero"`
	Hex    codec.Octets `json:"hex,omitzero"`
}

// MarshalJSON implements json.Marshaler.
func (v NetworkInstance) MarshalJSON() ([]byte, error) {
	switch name, n := v.labels(); {
	case v == nil:
		return []byte("null"), nil
	case name != "" && n == len(v):
		return json.Marshal(networkInstanceForm{Labels: &name})
	case isPrintable(string(v)):
		return json.Marshal(string(v))
	}
	return json.Marshal(networkInstanceForm{Hex: codec.Octets(v)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *NetworkInstance) UnmarshalJSON(data []byte) (err error) {
	var form networkInstanceForm
	if string(data) == "null" {
		return nil
	}
	if isJSONObject(data) {
		err = unmarshalPart(data, &form)
	} else {
		var plain string
		err = unmarshalPart(data, &plain)
		form.Hex = append(codec.Octets{}, plain...)
	}
	switch {
	case err != nil:
	case (form.Labels != nil) == (form.Hex != nil):
		err = field.Invalid(`needs one of "labels" and "hex"`)
	case form.Labels != nil:
		*v, err = NetworkInstanceLabels(*form.Labels)
	default:
		*v = NetworkInstance(form.Hex)
	}
	return err
}

func (v *NetworkInstance) decode(_ field.Arena, b []byte) (int, *codec.Error) {
	*v = b[:len(b):len(b)]
	return len(b), nil
}

func (v *NetworkInstance) append(b []byte) ([]byte, *codec.Error) { return append(b, *v...), nil }
