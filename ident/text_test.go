package ident_test

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
)

type identity interface {
	fmt.Stringer
	encoding.TextAppender
	encoding.TextMarshaler
	IsValid() bool
}

// form is one type's two readers, its texts with their values, and texts that it must refuse.
type form struct {
	name      string
	parse     func(string) (identity, error)
	unmarshal func(string) (identity, error)
	good      map[string]identity
	bad       []string
}

func formOf[T identity, P interface {
	*T
	encoding.TextUnmarshaler
}](parse func(string) (T, error), good map[string]T, bad ...string) form {
	f := form{
		name:  fmt.Sprintf("%T", *new(T)),
		parse: func(s string) (identity, error) { return parse(s) },
		unmarshal: func(s string) (identity, error) {
			var v T
			err := P(&v).UnmarshalText([]byte(s))
			return v, err
		},
		good: map[string]identity{},
		bad:  append(bad, "", " ", "\xff", strings.Repeat("1", 1000)),
	}
	for text, v := range good {
		f.good[text] = v
		f.bad = append(f.bad, text+"\n", " "+text, "+"+text)
	}
	return f
}

var (
	long, short = ident.MustParsePLMN("999-123"), ident.MustParsePLMN("001-01")
	v4, v6      = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1")
)

var forms = []form{
	formOf(ident.ParsePLMN, map[string]ident.PLMN{"999-123": long, "001-01": short},
		"999", "999-", "999-1", "999-1234", "99-123", "999-1a", "999--12", "999-+1", "9_9-12"),
	formOf(ident.ParseIMSI, map[string]ident.IMSI{
		"999123000000001": ident.MustParseIMSI("imsi-999123000000001"),
		"00101":           ident.MustParseIMSI("00101"),
	}, "1234", "9991230000000012", "99912300000000f", "imsi-"),
	formOf(ident.ParseGUMMEI, map[string]ident.GUMMEI{
		"gummei-999123cafe55": {PLMN: long, MMEGroupID: 0xcafe, MMECode: 0x55},
		"gummei-00101000102":  {PLMN: short, MMEGroupID: 1, MMECode: 2},
	}, "guami-999123cafe55", "gummei-9991cafe55", "999123cafe55"),
	formOf(ident.ParseGUAMI, map[string]ident.GUAMI{
		"guami-999123cafe55": {PLMN: long, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15},
		"guami-00101010043":  {PLMN: short, AMFRegionID: 1, AMFSetID: 1, AMFPointer: 3},
	}, "gummei-999123cafe55", "guami-999123cafe5g"),
	formOf(ident.ParseGUTI, map[string]ident.GUTI{
		"guti-999123cafe55c0ffee01": {PLMN: long, MMEGroupID: 0xcafe, MMECode: 0x55, TMSI: 0xc0ffee01},
		"guti-0010100010200000003":  {PLMN: short, MMEGroupID: 1, MMECode: 2, TMSI: 3},
	}, "5g-guti-999123cafe55c0ffee01", "guti-999123cafe55c0ffee012", "guti-999123cafe55c0ffee", "guti-"),
	formOf(ident.ParseGUTI5G, map[string]ident.GUTI5G{
		"5g-guti-999123cafe55c0ffee01": {PLMN: long, AMFRegionID: 0xca, AMFSetID: 0x3f9, AMFPointer: 0x15, TMSI: 0xc0ffee01},
		"5g-guti-0010101004300000004":  {PLMN: short, AMFRegionID: 1, AMFSetID: 1, AMFPointer: 3, TMSI: 4},
	}, "guti-999123cafe55c0ffee01", "5g-guti-99912acafe55c0ffee01", "5g-guti-999-12cafe55c0ffee01"),
	formOf(ident.ParseSTMSI, map[string]ident.STMSI{
		"s-tmsi-55c0ffee01": {MMECode: 0x55, TMSI: 0xc0ffee01},
		"s-tmsi-0000000000": {},
	}, "55c0ffee01", "s-tmsi-fe55c0ffee01"),
	formOf(ident.ParseSTMSI5G, map[string]ident.STMSI5G{
		"5g-s-tmsi-fe55c0ffee01": {AMFSetID: 0x3f9, AMFPointer: 0x15, TMSI: 0xc0ffee01},
	}, "fe55c0ffee01", "5g-s-tmsi-55c0ffee01"),
	formOf(ident.ParseTAI, map[string]ident.TAI{
		"999-123-002a": {PLMN: long, TAC: 42},
		"001-01-ffff":  {PLMN: short, TAC: 0xffff},
	}, "999-123-00002a", "999-123-2a", "999-002a", "-002a"),
	formOf(ident.ParseTAI5G, map[string]ident.TAI5G{"999-123-0b1a21": {PLMN: long, TAC: 0xb1a21}},
		"999-123-002a", "999-123-1000000"),
	formOf(ident.ParseSNSSAI, map[string]ident.SNSSAI{
		"1": {SST: 1}, "1-000000": {SST: 1, HasSD: true}, "255-00007b": {SST: 255, HasSD: true, SD: 123},
	}, "256", "1-", "1-7b", "-00007b"),
	formOf(ident.ParseTunnelEndpoint, map[string]ident.TunnelEndpoint{
		"0x0000002a@192.0.2.1":             {TEID: 42, IPv4: v4},
		"0xffffffff@2001:db8::1":           {TEID: 1<<32 - 1, IPv6: v6},
		"0x00000000@192.0.2.1,2001:db8::1": {IPv4: v4, IPv6: v6},
	}, "0x0000002a", "0x2a@192.0.2.1", "0x0000002a@2001:db8::1,192.0.2.1", "0x0000002a@192.0.2.1,", "0x0000002a@fe80::1%eth0"),
}

func TestText(t *testing.T) {
	for _, f := range forms {
		t.Run(f.name, func(t *testing.T) {
			for text, want := range f.good {
				for _, s := range []string{text, strings.ToUpper(text)} {
					for _, read := range []func(string) (identity, error){f.parse, f.unmarshal} {
						got, err := read(s)
						if diff := cmp.Diff(want, got); err != nil || diff != "" {
							t.Errorf("%q: %v (-want +got):\n%s", s, err, diff)
						}
					}
				}
				marshalled, err := want.MarshalText()
				appended, _ := want.AppendText([]byte("id="))
				if err != nil || want.String() != text || string(marshalled) != text || string(appended) != "id="+text {
					t.Errorf("want %q, got %q, %q, %q, %v", text, want, marshalled, appended, err)
				}
			}
			for _, s := range f.bad {
				if got, err := f.parse(s); !errors.Is(err, codec.ErrInvalid) || len(err.Error()) > 300 {
					t.Errorf("%q gave %v, %v", s, got, err)
				}
			}
		})
	}
}

func TestZeroValueIsEmptyText(t *testing.T) {
	type record struct {
		PLMN ident.PLMN
		GUTI ident.GUTI5G
	}
	const want = `{"PLMN":"","GUTI":""}`
	if got, err := json.Marshal(record{}); string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
	got := record{PLMN: long, GUTI: ident.GUTI5G{PLMN: long}}
	if err := json.Unmarshal([]byte(want), &got); err != nil || got != (record{}) {
		t.Errorf("got %v, %v", got, err)
	}
	if err := new(ident.STMSI).UnmarshalText(nil); err == nil {
		t.Error("empty text read as the valid S-TMSI 0")
	}
}

func TestInvalidValueHasNoText(t *testing.T) {
	for _, v := range []identity{
		ident.GUMMEI{MMECode: 1},
		ident.GUTI{TMSI: 1},
		ident.GUAMI{PLMN: long, AMFSetID: 1024},
		ident.GUTI5G{PLMN: long, AMFPointer: 64},
		ident.STMSI5G{AMFSetID: 1024},
		ident.TAI{TAC: 1},
		ident.TAI5G{PLMN: long, TAC: 1 << 24},
		ident.SNSSAI{SD: 1},
		ident.SNSSAI{HasSD: true, SD: 1 << 24},
		ident.TunnelEndpoint{TEID: 1},
		ident.TunnelEndpoint{IPv4: v6},
		ident.TunnelEndpoint{IPv6: v4},
	} {
		text, err := v.MarshalText()
		if v.IsValid() || !errors.Is(err, codec.ErrInvalid) || !strings.HasPrefix(v.String(), "invalid ") {
			t.Errorf("%#v: valid %t, %q, %v", v, v.IsValid(), text, err)
		}
	}
}

func TestNewTunnelEndpoint(t *testing.T) {
	for addr, want := range map[string]string{
		"192.0.2.1":        "0x00000007@192.0.2.1",
		"::ffff:192.0.2.1": "0x00000007@192.0.2.1",
		"fe80::1%eth0":     "0x00000007@fe80::1",
	} {
		e := ident.NewTunnelEndpoint(7, netip.MustParseAddr(addr))
		if e.String() != want || !strings.HasSuffix(want, "@"+e.Addr().String()) {
			t.Errorf("%s: got %v at %v, want %s", addr, e, e.Addr(), want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, form := range forms {
		for text := range form.good {
			f.Add(text)
		}
		for _, text := range form.bad {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, s string) {
		for _, form := range forms {
			v, err := form.parse(s)
			if err != nil {
				continue
			}
			text, err := v.MarshalText()
			if err != nil || !v.IsValid() {
				t.Fatalf("%s read %q as %#v: %v", form.name, s, v, err)
			}
			if again, err := form.unmarshal(string(text)); err != nil || again != v {
				t.Fatalf("%s: %q, then %q, then %v, %v", form.name, s, text, again, err)
			}
		}
	})
}
