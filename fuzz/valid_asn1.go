package fuzz

import (
	"cmp"
	"encoding"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/internal/run/field"
)

// asn1 fills v, or what it points to, with a value of t.
func (f *filler) asn1(t *schema.Type, v reflect.Value) {
	f.budget--
	switch v = made(v); t.Kind {
	case schema.Sequence:
		f.sequence(t, v)
	case schema.Choice:
		i := f.Intn(len(t.Fields))
		f.asn1(t.Fields[i].Type, v.Field(i))
	case schema.List:
		f.list(t, v, f.count(int(t.Min), int(t.Max)))
	case schema.Integer:
		if t.Allowed != nil {
			setNumber(v, f.within(pick(f.random, t.Allowed...)))
		} else {
			setNumber(v, f.within(t.Range))
		}
	case schema.Enumerated:
		setNumber(v, pick(f.random, f.within(t.Range), uint64(f.Intn(int(t.Max)+1))))
	case schema.BitString:
		f.bitString(t, v)
	case schema.OctetString:
		f.octetString(t, v)
	case schema.ASCIIString:
		v.SetString(f.text(printable, f.size(t.Range)))
	case schema.UTF8String:
		v.SetString(f.text(unicodeEdges, f.size(t.Range)))
	case schema.ObjectIdentifier:
		v.SetString("2.999." + strconv.FormatUint(f.upTo(1<<32-1), 10)) // the arc for examples
	}
}

func (f *filler) list(t *schema.Type, v reflect.Value, n int) {
	makeList(v, n)
	for i := range n {
		f.asn1(t.Inner.Type, v.Index(i))
	}
}

// sequence takes the fields in a random order, so that the last are as likely as the first to be within the budget.
func (f *filler) sequence(t *schema.Type, v reflect.Value) {
	for _, i := range f.Perm(len(t.Fields)) {
		if !t.Fields[i].Optional || f.wants() {
			f.asn1(t.Fields[i].Type, v.Field(i))
		}
	}
	f.requireAll(t, v)
}

func (f *filler) requireAll(t *schema.Type, v reflect.Value) {
	for _, c := range conditions(v.Addr().Interface()) {
		f.require(t, v, c)
	}
}

// require makes the field of a condition present just if that holds.
func (f *filler) require(t *schema.Type, v reflect.Value, c condition) {
	for i, each := range t.Fields {
		switch field := v.Field(i); {
		case field.Addr().Interface() == c.field && !c.holds:
			field.SetZero()
		case field.Addr().Interface() == c.field && field.IsNil():
			f.asn1(each.Type, field)
		}
	}
}

func (f *filler) octetString(t *schema.Type, v reflect.Value) {
	switch {
	case t.Inner != nil:
		contents := newContents(v)
		f.asn1(t.Inner.Type, contents.Elem())
		b, err := contents.Interface().(encoding.BinaryMarshaler).MarshalBinary()
		f.err = cmp.Or(f.err, err)
		v.SetBytes(b)
	case strings.EqualFold(v.Type().Name(), "PLMNIdentity"):
		setConverted(v, f.plmn().RANOctets())
	case strings.HasSuffix(v.Type().Name(), "RANTraceID"):
		plmn := f.plmn().RANOctets()
		setOctets(v, append(plmn[:], f.octets(v.Len()-len(plmn))...))
	case v.Type().Name() == "IMSI":
		b, _ := field.AppendDigits(nil, f.text(digits, pick(f.random, 6, 14, 15))) // they are digits
		v.SetBytes(b)
	case t.Max == schema.Unbounded:
		// Not empty: a private IE's value is an open type, and the others hold some other protocol's message.
		v.SetBytes(f.octets(f.size(schema.Range{Min: 1, Max: t.Max})))
	default:
		setOctets(v, f.octets(f.size(t.Range)))
	}
}

func (f *filler) bitString(t *schema.Type, v reflect.Value) {
	n := f.size(t.Range)
	switch {
	case v.Type().Name() == "TransportLayerAddress":
		b := pick(f.random, f.transportAddresses()...)
		setConverted(v, codec.BitString{Bytes: b, Length: 8 * len(b)})
	case v.CanUint():
		v.SetUint(f.upTo(1<<n - 1))
	case v.Kind() == reflect.Array:
		setOctets(v, f.octets(v.Len()))
	case v.Type() == reflect.TypeFor[codec.Bits]():
		setConverted(v, codec.Bits{Value: f.upTo(1<<n - 1), Length: uint8(n)})
	default:
		b := f.octets((n + 7) / 8)
		if n%8 != 0 {
			b[n/8] &^= 0xff >> (n % 8)
		}
		setConverted(v, codec.BitString{Bytes: b, Length: n})
	}
}

// transportAddresses returns one of each form: IPv4, IPv6, and both.
func (f *filler) transportAddresses() [][]byte {
	ipv4, ipv6 := f.ipv4().AsSlice(), f.ipv6().AsSlice()
	return [][]byte{ipv4, ipv6, slices.Concat(ipv4, ipv6)}
}

// newContents returns a pointer to a zero T, given an OCTET STRING (CONTAINING T).
func newContents(v reflect.Value) reflect.Value {
	decode, _ := v.Type().MethodByName("Decode")
	return reflect.New(decode.Type.Out(0).Elem())
}
