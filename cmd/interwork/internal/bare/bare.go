// Package bare finds the types that can be read on their own, outside a
// message: transfers, transparent containers, grouped IEs and NAS IEs.
package bare

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/json"
	"path"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// Value points to a value of a Type.
type Value interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// Type is a type that has an encoding of its own.
type Type struct {
	// Protocol is the name of its package, and Name its name there.
	Protocol, Name string
	goType         reflect.Type
}

// String returns a name that no other Type has.
func (t Type) String() string { return t.Protocol + "." + t.Name }

// IsOf reports whether the type is one of a protocol's. Every type is of "".
func (t Type) IsOf(protocol string) bool { return protocol == "" || t.Protocol == protocol }

// New returns a pointer to a zero value.
func (t Type) New() Value {
	v, _ := reflect.TypeAssert[Value](reflect.New(t.goType))
	return v
}

// IsMessage reports whether the type is a whole message, which needs no naming to be read.
func (t Type) IsMessage() bool {
	_, ok := t.New().(codec.Message)
	return ok
}

// Read returns a value, an error, or both if the value is readable but breaks its table.
func (t Type) Read(b []byte) (Value, error) {
	v := t.New()
	err := v.UnmarshalBinary(b)
	if err != nil && reflect.ValueOf(v).Elem().IsZero() {
		return nil, err
	}
	return v, err
}

// IsExactly reports whether b reads into v with no fault and nothing unknown, and encodes back to b.
func IsExactly(v Value, b []byte) bool {
	if v.UnmarshalBinary(b) != nil {
		return false
	}
	if again, err := v.MarshalBinary(); err != nil || !bytes.Equal(again, b) {
		return false
	}
	text, err := json.Marshal(v)
	return err == nil && !bytes.Contains(text, []byte(`"unknown":`)) && !bytes.Contains(text, []byte(`"unread":`))
}

// Fitting returns the types but messages that b is exactly, of one protocol or of all for "".
// The likeliest come first.
func Fitting(protocol string, b []byte) []Type {
	// Almost any few octets are a value of some type, and any six are a Session-AMBR.
	const shortest = 5
	if len(b) < shortest {
		return nil
	}
	var fitting []Type
	for _, t := range All() {
		if t.IsOf(protocol) && !t.IsMessage() && t.Name != "SessionAMBR" && IsExactly(t.New(), b) {
			fitting = append(fitting, t)
		}
	}
	slices.SortStableFunc(fitting, func(a, b Type) int { return a.rarity() - b.rarity() })
	return fitting
}

// rarity is low for the types that people often meet on their own.
func (t Type) rarity() int {
	switch {
	case strings.HasPrefix(t.Name, "PDUSession"), strings.HasPrefix(t.Name, "Handover"):
		return 0
	case strings.HasSuffix(t.Name, "Transfer"), strings.HasSuffix(t.Name, "Container"):
		return 1
	}
	return 2
}

// All returns every Type, by protocol and name.
var All = sync.OnceValue(func() []Type {
	found := finder{}
	for _, root := range slices.Concat(
		messages(ngap.MessageNames(), ngap.NewMessage), messages(s1ap.MessageNames(), s1ap.NewMessage),
		messages(gtpv2.MessageNames(), gtpv2.NewMessage), messages(pfcp.MessageNames(), pfcp.NewMessage),
		outsideMessages,
	) {
		found.visit(reflect.TypeOf(root))
	}
	var all []Type
	for goType := range found {
		t := Type{path.Base(goType.PkgPath()), goType.Name(), goType}
		isOurs := slices.Contains([]string{"ngap", "s1ap", "gtpv2", "pfcp", "nas"}, t.Protocol)
		if isOurs && t.New() != nil && !wrapsAddress(goType) {
			all = append(all, t)
		}
	}
	slices.SortFunc(all, func(a, b Type) int { return cmp.Compare(a.String(), b.String()) })
	return all
})

// wrapsAddress reports whether a type has its binary methods only from the netip.Addr in it.
func wrapsAddress(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.NumField() == 1 && t.Field(0).Anonymous
}

// outsideMessages has the types that no message refers to. Most travel in plain octets.
var outsideMessages = []Value{
	new(ngap.SourceNGRANNodeToTargetNGRANNodeTransparentContainer),
	new(ngap.TargetNGRANNodeToSourceNGRANNodeTransparentContainer),
	new(ngap.TargetNGRANNodeToSourceNGRANNodeFailureTransparentContainer),
	new(ngap.PeriodicityList),
	new(s1ap.SourceeNBToTargeteNBTransparentContainer),
	new(s1ap.TargeteNBToSourceeNBTransparentContainer),
	new(nas.TFT), new(nas.UplinkPCO), new(nas.DownlinkPCO), new(nas.QoSRules),
	new(nas.QoSFlowDescriptions), new(nas.MappedEPSBearerContexts), new(nas.SessionAMBR),
}

func messages[M codec.Message](names []string, newMessage func(string) (M, bool)) []Value {
	var all []Value
	for _, name := range names {
		m, _ := newMessage(name)
		all = append(all, m)
	}
	return all
}

// finder is the set of types that can be reached from those visited.
type finder map[reflect.Type]bool

func (f finder) visit(t reflect.Type) {
	if f[t] {
		return
	}
	f[t] = true
	// An encoded transfer leads to its type only through its method.
	if decode, ok := t.MethodByName("Decode"); ok && t.Kind() == reflect.Slice {
		f.visit(decode.Type.Out(0))
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice:
		f.visit(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if field.IsExported() {
				f.visit(field.Type)
			}
		}
	}
}
