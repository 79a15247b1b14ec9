package pfcp

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/jsonform"
	"github.com/interwork/interwork/internal/run/tlv"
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

func (t *Text) decode(a *tlv.Arena, b []byte) (int, *codec.Error) {
	*t = Text(a.String(b))
	return len(b), nil
}

func (t *Text) append(b []byte) ([]byte, *codec.Error) { return append(b, *t...), nil }

func getText(r *tlv.Reader, lengthOctets int) Text {
	return Text(r.Arena.String(r.Counted(lengthOctets)))
}

// getFlaggedText reads a field for which the empty Text stands for absence.
func getFlaggedText(r *tlv.Reader, field string, present bool, lengthOctets int) Text {
	if !present {
		return ""
	}
	t := getText(r, lengthOctets)
	if t == "" {
		r.Fail(flaggedButEmpty(field))
	}
	return t
}

func putFlaggedText(w *tlv.Writer, field string, t Text, lengthOctets int) {
	if t != "" {
		tlv.PutCounted(w, field, t, lengthOctets)
	}
}

func getOptionalText(r *tlv.Reader, present bool, lengthOctets int) *Text {
	if !present {
		return nil
	}
	return new(getText(r, lengthOctets))
}

func putOptionalText(w *tlv.Writer, field string, t *Text, lengthOctets int) {
	if t != nil {
		tlv.PutCounted(w, field, *t, lengthOctets)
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
	var w tlv.Writer
	putLabels(&w, "", name)
	b, err := w.Done()
	if err != nil {
		return nil, fault.Root(err, "pfcp", "NetworkInstance")
	}
	return b, nil
}

// Name returns the name with dots between its labels, whichever form it has.
// Octets that are not well-formed labels are returned as they are.
func (v NetworkInstance) Name() string {
	if name, _, _ := tlv.Labels(nil, v); name != "" {
		return name
	}
	return string(v)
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
	switch name, n, _ := tlv.Labels(nil, v); {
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
		err = invalid(`needs one of "labels" and "hex"`)
	case form.Labels != nil:
		*v, err = NetworkInstanceLabels(*form.Labels)
	default:
		*v = NetworkInstance(form.Hex)
	}
	return err
}

func (v *NetworkInstance) decode(_ *tlv.Arena, b []byte) (int, *codec.Error) {
	*v = b[:len(b):len(b)]
	return len(b), nil
}

func (v *NetworkInstance) append(b []byte) ([]byte, *codec.Error) { return append(b, *v...), nil }
