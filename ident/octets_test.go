package ident_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
)

// The octets follow TS 29.274 figures 8.50-2 and 8.51-2.
func TestPitfallPLMNDigitOrders(t *testing.T) {
	for _, tt := range []struct {
		text     string
		ran, nas [3]byte
	}{
		{"999-123", [3]byte{0x99, 0x19, 0x32}, [3]byte{0x99, 0x39, 0x21}},
		{"123-456", [3]byte{0x21, 0x43, 0x65}, [3]byte{0x21, 0x63, 0x54}},
		{"123-45", [3]byte{0x21, 0xf3, 0x54}, [3]byte{0x21, 0xf3, 0x54}},
		{"000-000", [3]byte{}, [3]byte{}},
	} {
		p := ident.MustParsePLMN(tt.text)
		fromRAN, _ := ident.PLMNFromRANOctets(tt.ran)
		fromNAS, _ := ident.PLMNFromNASOctets(tt.nas)
		if p.RANOctets() != tt.ran || p.NASOctets() != tt.nas || fromRAN != p || fromNAS != p {
			t.Errorf("%v: wrote %x and %x, read %v and %v", p, p.RANOctets(), p.NASOctets(), fromRAN, fromNAS)
		}
	}
}

func TestPitfallMNCKeepsItsDigitCount(t *testing.T) {
	three, _ := ident.NewPLMN("099", "012")
	two, _ := ident.NewPLMN("099", "12")
	if three == two || three.Equal(two) || three.NASOctets() == two.NASOctets() {
		t.Errorf("%v and %v are the same", three, two)
	}
	if three.MCC() != "099" || three.MNC() != "012" || two.MNC() != "12" || three != ident.MustParsePLMN("099012") {
		t.Errorf("got %s, %s and %s", three.MCC(), three.MNC(), two.MNC())
	}
}

func TestPLMNRefused(t *testing.T) {
	for _, b := range [][3]byte{{0x9a, 0x19, 0x32}, {0xf9, 0x19, 0x32}, {0x99, 0x1f, 0x32}, {0x99, 0xe9, 0x32}, {0x99, 0xf9, 0x3a}, {0x99, 0x19, 0xf2}, ident.PLMN{}.NASOctets()} {
		_, ranErr := ident.PLMNFromRANOctets(b)
		_, nasErr := ident.PLMNFromNASOctets(b)
		if !errors.Is(ranErr, codec.ErrInvalid) || !errors.Is(nasErr, codec.ErrInvalid) {
			t.Errorf("%x: %v; %v", b, ranErr, nasErr)
		}
	}
	if p, err := ident.NewPLMN("9991", "23"); err == nil {
		t.Errorf("got %v", p)
	}
}

func TestIMSITBCD(t *testing.T) {
	for digits, tbcd := range map[string]string{
		"999123000000001": "\x99\x19\x32\x00\x00\x00\x00\xf1",
		"00101234567890":  "\x00\x01\x21\x43\x65\x87\x09",
	} {
		got, err := ident.IMSIFromTBCD([]byte(tbcd))
		if wrote := ident.MustParseIMSI(digits).AppendTBCD(nil); got.String() != digits || string(wrote) != tbcd {
			t.Errorf("%s: read %v, %v; wrote %x", digits, got, err, wrote)
		}
	}
	for _, tbcd := range []string{"", "\x21\x43", "\x21\xf3\x54\x76", "\x21\x43\xff", "\x21\x43\x6a", "\x11\x11\x11\x11\x11\x11\x11\x11"} {
		if got, err := ident.IMSIFromTBCD([]byte(tbcd)); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("%x: got %v, %v", tbcd, got, err)
		}
	}
}

func TestIMSIHasPLMN(t *testing.T) {
	imsi := ident.MustParseIMSI("001012345")
	for plmn, want := range map[string]bool{"001-01": true, "001-012": true, "001-001": false, "000-101": false, "010-12": false} {
		if imsi.HasPLMN(ident.MustParsePLMN(plmn)) != want {
			t.Errorf("%s: want %t", plmn, want)
		}
	}
	if imsi.HasPLMN(ident.PLMN{}) || ident.MustParseIMSI("00101").HasPLMN(ident.MustParsePLMN("001-010")) {
		t.Error("matched no PLMN, or one longer than the IMSI")
	}
}

func TestNoAllocations(t *testing.T) {
	buffer := make([]byte, 0, 64)
	allocations := testing.AllocsPerRun(100, func() {
		g, _ := ident.ParseGUTI5G("5g-guti-999123cafe55c0ffee01")
		g.PLMN, _ = ident.PLMNFromNASOctets(g.PLMN.NASOctets())
		g.PLMN, _ = ident.PLMNFromRANOctets(g.PLMN.RANOctets())
		imsi, _ := ident.ParseIMSI("999123000000001")
		imsi, _ = ident.IMSIFromTBCD(imsi.AppendTBCD(buffer))
		if text, _ := g.AppendText(buffer); len(text) != 28 || !imsi.HasPLMN(g.PLMN) {
			t.Fatalf("got %s and %v", text, imsi)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func FuzzOctets(f *testing.F) {
	f.Add([]byte{0x99, 0x19, 0x32, 0, 0, 0, 0, 0xf1})
	f.Add([]byte{0x21, 0xf3, 0x54})
	f.Fuzz(func(t *testing.T, b []byte) {
		if imsi, err := ident.IMSIFromTBCD(b); err == nil && !bytes.Equal(imsi.AppendTBCD(nil), b) {
			t.Errorf("%x came back as %x", b, imsi.AppendTBCD(nil))
		}
		if len(b) < 3 {
			return
		}
		if p, err := ident.PLMNFromNASOctets([3]byte(b)); err == nil && p.NASOctets() != [3]byte(b) {
			t.Errorf("%x came back as %x", b[:3], p.NASOctets())
		}
		if p, err := ident.PLMNFromRANOctets([3]byte(b)); err == nil && p.RANOctets() != [3]byte(b) {
			t.Errorf("%x came back as %x", b[:3], p.RANOctets())
		}
	})
}
