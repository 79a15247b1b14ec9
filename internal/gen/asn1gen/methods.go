package main

import "github.com/interwork/interwork/internal/gen/asn1"

func (g *generator) messageMethods(t *asn1.Type, m message) {
	g.printf(`
// MessageName returns %[2]q.
func (*%[1]s) MessageName() string { return %[2]q }

// Procedure implements Message.
func (*%[1]s) Procedure() (ProcedureCode, TriggeringMessage) { return %[4]d, %[3]d }

// AppendBinary appends the whole PDU to b.
func (v *%[1]s) AppendBinary(b []byte) ([]byte, error) {
	if v == nil {
		return b, nilValue(%[1]q)
	}
	var w per.Writer
	w.StartMessage(b, %[3]d, %[4]d, %[5]s)
	v.encode(&w)
	return w.FinishMessage(protocol, %[1]q)
}

// UnmarshalBinary is Unmarshal for a PDU that must hold this message.
func (v *%[1]s) UnmarshalBinary(b []byte) error {
	m, err := unmarshalNamed(b, %[2]q)
	if decoded, ok := m.(*%[1]s); ok {
		*v = *decoded
	}
	return err
}`, t.GoName, t.Name, m.outcome, m.Code.Value, criticality(m.Criticality))
	g.commonMethods(t)
}

func (g *generator) aloneMethods(t *asn1.Type) {
	g.printf(`
// AppendBinary appends the encoding of this value alone to b.
func (v *%[1]s) AppendBinary(b []byte) ([]byte, error) {
	if v == nil {
		return b, nilValue(%[1]q)
	}
	var w per.Writer
	w.Start(b)
	v.encode(&w)
	return w.Finish(protocol, %[1]q)
}

// UnmarshalBinary reads what AppendBinary writes. An error is a *DecodeError,
// and v is set if the value could be read all the same.
func (v *%[1]s) UnmarshalBinary(b []byte) error {
	var decoded %[1]s
	readable, err := unmarshalValue(b, &layoutOf%[1]s, %[1]q, unsafe.Pointer(&decoded))
	if readable {
		*v = decoded
	}
	return err
}

func (*%[1]s) layout() (*per.Layout, string) { return &layoutOf%[1]s, %[1]q }`, t.GoName)
	g.commonMethods(t)
}

func (g *generator) commonMethods(t *asn1.Type) {
	g.printf(`
// MarshalBinary is AppendBinary into a new slice.
func (v *%[1]s) MarshalBinary() ([]byte, error) { return owned(v.AppendBinary(make([]byte, 0, usualSize))) }

// MarshalJSON writes the JSON form.
func (v *%[1]s) MarshalJSON() ([]byte, error) { return jsonform.Marshal(v) }`, t.GoName)
	g.unmarshalJSON(t)
}

func (g *generator) unmarshalJSON(t *asn1.Type) {
	g.printf(`
// UnmarshalJSON reads the JSON form, and refuses unknown keys and missing members.
func (v *%s) UnmarshalJSON(data []byte) error { return jsonform.Unmarshal(data, v, protocol) }`, t.GoName)
}

func (g *generator) containedType(t *asn1.Type) {
	g.printf(`
// %[1]s is %[3]s.
// It stays encoded, as a node that only relays it wants, until Decode.
type %[1]s []byte

// Encode returns the form in which messages carry v.
func (v *%[2]s) Encode() (%[1]s, error) { return v.MarshalBinary() }

// Decode reads the value. As with Unmarshal, one that is readable but breaks
// its table comes back together with a *DecodeError.
func (b %[1]s) Decode() (*%[2]s, error) { return b.DecodeWith(nil) }

// DecodeWith is Decode into the memory of d, as [DecodeValue] describes.
func (b %[1]s) DecodeWith(d *Decoder) (*%[2]s, error) {
	v, err := d.decodeValue(b, &layoutOf%[2]s, %[2]q)
	return (*%[2]s)(v), err
}

// MarshalJSON writes {"containing": value}, or hex if b does not decode.
func (b %[1]s) MarshalJSON() ([]byte, error) { return marshalContained(b, new(%[2]s)) }

// UnmarshalJSON reads either form.
func (b *%[1]s) UnmarshalJSON(data []byte) error { return unmarshalContained((*[]byte)(b), data, new(%[2]s)) }`, t.GoName, t.Contained.GoName, t.Notation)
}
