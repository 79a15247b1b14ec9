package shown

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// key repeats one octet that prints, so any part of it can be recognised in any base.
var key = bytes.Repeat([]byte{'~'}, 32)

// showsKey returns the spelling in which text has some of the key, or "".
func showsKey(text string) string {
	part := key[:4]
	spellings := []string{base64.StdEncoding.EncodeToString(key[:6]), "0x7e, 0x7e", "%!"}
	for _, verb := range []string{"%s", "%x", "%X", "% x", "%d", "%o", "%O", "%b", "%c", "%U"} {
		spellings = append(spellings, strings.Trim(fmt.Sprintf(verb, part), "[]"))
	}
	for _, spelling := range spellings {
		if strings.Contains(text, spelling) {
			return spelling
		}
	}
	return ""
}

func logs(v any) (text, asJSON string) {
	var a, b strings.Builder
	slog.New(slog.NewTextHandler(&a, nil)).Info("", "v", v)
	slog.New(slog.NewJSONHandler(&b, nil)).Info("", "v", v)
	return a.String(), b.String()
}

// expectHidden prints a pointer, and the value that it points to, in every way.
func expectHidden(t *testing.T, pointer any) {
	t.Helper()
	for _, v := range []any{pointer, reflect.ValueOf(pointer).Elem().Interface()} {
		text, asJSON := logs(v)
		all := []string{text, asJSON}
		for _, verb := range strings.Fields("%v %+v %#v %s %q %x %#X %d %b %o %O %c %U %e %f %g %t %80v") {
			all = append(all, fmt.Sprintf(verb, v))
		}
		for _, text := range all {
			if shown := showsKey(text); shown != "" || !strings.Contains(text, "[redacted]") {
				t.Fatalf("a %T shows %q, or no [redacted], in %s", v, shown, text)
			}
		}
	}
}

// plant sets each key in v, and returns pointers to the keys and to the structs round them.
func plant(v reflect.Value, name string) (holders []any) {
	switch pointer := v.Addr().Interface(); pointer.(type) {
	case *ngap.SecurityKey, *s1ap.SecurityKey, *gtpv2.Key256, *gtpv2.Key128, *gtpv2.Key64, *gtpv2.AuthResponse, *pfcp.HMACKeySTAMP:
		if v.Len() == 0 {
			return nil
		}
		copy(v.Bytes(), bytes.Repeat(key[:1], v.Len()))
		return []any{pointer}
	case *pfcp.Text:
		if name == "TunnelPassword" || name == "SharedSecret" {
			v.SetString(string(key))
			return []any{} // on its own it is only text
		}
	case *codec.Octets:
		if name == "Response" {
			v.SetBytes(key)
			return []any{}
		}
	}
	add := func(found []any) {
		if found != nil {
			holders = append(append([]any{}, holders...), found...)
		}
	}
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return plant(v.Elem(), name)
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
		for i := range v.Len() {
			add(plant(v.Index(i), name))
		}
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				add(plant(value, field.Name))
			}
		}
		if holders != nil {
			holders = append(holders, v.Addr().Interface())
		}
	}
	return holders
}

// eachRandom calls f with random valid messages of every type.
func eachRandom(t *testing.T, rounds int, f func(codec.Message)) {
	t.Helper()
	g := fuzz.New(1)
	for _, p := range []fuzz.Protocol{fuzz.NGAP, fuzz.S1AP, fuzz.GTPv2, fuzz.PFCP, fuzz.GTPU} {
		for _, name := range slices.Repeat(p.MessageNames(), rounds) {
			c, err := g.Valid(p, name)
			if err != nil {
				t.Fatal(err)
			}
			f(c.Message)
		}
	}
}

func TestKeysAreHiddenAtEveryDepth(t *testing.T) {
	tried := map[string]bool{}
	try := func(m codec.Message) {
		for _, holder := range plant(reflect.ValueOf(m).Elem(), "") {
			if name := fmt.Sprintf("%T", holder); !tried[name] {
				tried[name] = true
				expectHidden(t, holder)
			}
		}
	}
	try(&pfcp.SessionEstablishmentRequest{
		L2TPTunnelInformation:  []pfcp.L2TPTunnelInformation{{TunnelPassword: new(pfcp.Text)}},
		L2TPSessionInformation: &pfcp.L2TPSessionInformation{L2TPUserAuthentication: &pfcp.L2TPUserAuthentication{}},
	})
	try(&pfcp.AssociationSetupRequest{N6DelayMeasurementControlInformation: []pfcp.N6DelayMeasurementControlInformation{{
		ProtocolSpecificConfigurationParameters: &pfcp.ProtocolSpecificConfigurationParameters{
			HMACKeySTAMP: make([]byte, 16), KeyIDsAndSharedSecrets: make([]pfcp.KeyIDAndSharedSecret, 2),
		},
	}}})
	eachRandom(t, 4, try)
	for _, name := range strings.Fields(`ngap.SecurityKey ngap.SecurityContext ngap.HandoverRequest s1ap.SecurityKey
		s1ap.SecurityContext s1ap.InitialContextSetupRequest gtpv2.MMContext gtpv2.ForwardRelocationRequest gtpv2.SRVCCKeys
		pfcp.HMACKeySTAMP pfcp.L2TPTunnelInformation pfcp.L2TPUserAuthentication pfcp.KeyIDAndSharedSecret`) {
		if !tried["*"+name] {
			t.Errorf("no %s was tried", name)
		}
	}
}

// Four octets are too few for the rule on long unread octets, so the IE's number alone must hide them.
func TestKeysAreHiddenInRawIEs(t *testing.T) {
	short := key[:4]
	for _, id := range []ngap.ProtocolIEID{ngap.ProtocolIEIDSecurityContext, ngap.ProtocolIEIDSecurityKey} {
		ie := ngap.UnknownIE{ID: id, Value: short}
		unknown := &ngap.Unknown{IEs: []ngap.UnknownIE{ie}}
		for _, v := range []any{&ie, &ngap.UnknownItem{IE: ie}, &ngap.RawIE{ID: id, Value: short}, unknown, &ngap.HandoverCancel{Unknown: unknown}} {
			expectHidden(t, v)
		}
	}
	for _, id := range []s1ap.ProtocolIEID{s1ap.ProtocolIEIDSecurityContext, s1ap.ProtocolIEIDSecurityKey} {
		expectHidden(t, &s1ap.HandoverRequest{Unknown: &s1ap.Unknown{IEs: []s1ap.UnknownIE{{ID: id, Value: short}}}})
	}
	contexts := 0
	for number := range 256 {
		ie := gtpv2.RawIE{Type: gtpv2.IEType(number), Value: short}
		if !strings.HasPrefix(ie.Type.String(), "MM Context") {
			continue
		}
		contexts++
		for _, v := range []any{
			&ie, &gtpv2.UnknownIE{RawIE: ie}, &gtpv2.Original{RawIE: ie}, &gtpv2.Extension{Type: ie.Type, Octets: short},
			&gtpv2.EchoRequest{Unknown: &gtpv2.Unknown{Originals: []gtpv2.Original{{RawIE: ie}}}},
			&gtpv2.UnknownMessage{IEs: []gtpv2.RawIE{ie}},
		} {
			expectHidden(t, v)
		}
	}
	if contexts != 9 {
		t.Errorf("%d types of MM Context, want the six of TS 29.274 and the three of TS 29.280", contexts)
	}
	for _, number := range []pfcp.IEType{
		pfcp.IETypeTunnelPassword, pfcp.IETypeL2TPTunnelInformation, pfcp.IETypeL2TPUserAuthentication, pfcp.IETypeL2TPSessionInformation,
		pfcp.IETypeHMACKeySTAMP, pfcp.IETypeKeyIDAndSharedSecret, pfcp.IETypeProtocolSpecificConfigurationParameters,
		pfcp.IETypeN6DelayMeasurementControlInformation, pfcp.IETypeOffendingIEInformation, pfcp.IETypePartialFailureInformation,
	} {
		expectHidden(t, &pfcp.HeartbeatRequest{Unknown: &pfcp.Unknown{IEs: []pfcp.UnknownIE{{RawIE: pfcp.RawIE{Type: number, Value: short}}}}})
		expectHidden(t, &pfcp.OffendingIEInformation{Type: number, Value: short})
	}
}

func TestLongUnreadOctetsAreHidden(t *testing.T) {
	for _, v := range []any{
		&ngap.UnknownMessage{Value: key},
		&s1ap.SecurityContext{Unknown: &s1ap.Unknown{Members: []s1ap.UnknownMember{{Value: key}}}},
		&gtpv2.UnknownMessage{IEs: []gtpv2.RawIE{{Type: 250, Value: key[:8]}}},
		&gtpv2.CreateSessionRequest{PCO: append([]byte{0x80, 0xc0, 0x23, 8}, key[:8]...)},
		&pfcp.Extension{Type: pfcp.IETypeCause, Octets: key},
		&gtpu.GPDU{Payload: key},
		&gtpu.UnknownMessage{Payload: key},
		&gtpu.EndMarker{Unknown: &gtpu.Unknown{Trailer: key}},
	} {
		expectHidden(t, v)
	}
}

func TestViewsShowNoOctets(t *testing.T) {
	raw := &gtpv2.UnknownMessage{Type: gtpv2.MessageTypeContextResponse, IEs: []gtpv2.RawIE{{Type: gtpv2.IETypeMMContextEPS, Value: key}}}
	b, err := raw.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	view, _ := gtpv2.Parse(b)
	if got := fmt.Sprintf("%x", view); got != "view of Context Response" {
		t.Error(got)
	}
	for _, v := range []any{ngap.View{}, s1ap.View{}, pfcp.View{}, gtpu.View{}} {
		if got := fmt.Sprint(v); !strings.HasPrefix(got, "view of ") {
			t.Errorf("%T: %s", v, got)
		}
	}
}

// sameButForKeys reports whether logged is the JSON value whole, with some strings redacted.
func sameButForKeys(logged, whole any) bool {
	switch logged := logged.(type) {
	case map[string]any:
		other, _ := whole.(map[string]any)
		for name, value := range logged {
			if _, ok := other[name]; !ok || !sameButForKeys(value, other[name]) {
				return false
			}
		}
		return len(logged) == len(other)
	case []any:
		other, _ := whole.([]any)
		return slices.EqualFunc(logged, other, sameButForKeys)
	}
	return logged == "[redacted]" || logged == whole
}

func TestEveryMessagePrints(t *testing.T) {
	eachRandom(t, 1, func(m codec.Message) {
		before, _ := json.Marshal(m)
		line := fmt.Sprint(m)
		if !strings.HasPrefix(line, m.MessageName()+" {") || !isPrintable(line) || strings.Contains(line, "PANIC") || strings.Contains(line, "<nil>") {
			t.Errorf("%s prints as %s", m.MessageName(), line)
		}
		var logged struct{ V any }
		var whole any
		_, asJSON := logs(m)
		if json.Unmarshal([]byte(asJSON), &logged) != nil || json.Unmarshal(before, &whole) != nil || !sameButForKeys(logged.V, whole) {
			t.Errorf("%s is logged as\n%swant\n%s", m.MessageName(), asJSON, before)
		}
		if after, _ := json.Marshal(m); !bytes.Equal(before, after) {
			t.Errorf("printing changed a %s", m.MessageName())
		}
	})
}
