package tlv

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"
	"unsafe"
)

func TestTimeSpansTwoEras(t *testing.T) {
	// RFC 4330 clause 3, and RFC 868 for 1970.
	for octets, text := range map[string]string{
		"80000000": "1968-01-20T03:14:08Z",
		"83aa7e80": "1970-01-01T00:00:00Z",
		"00000000": "2036-02-07T06:28:16Z",
		"7fffffff": "2104-02-26T09:42:23Z",
	} {
		b, _ := hex.DecodeString(octets)
		want, _ := time.Parse(time.RFC3339, text)
		if out, err := AppendTime(nil, want); !Time(b).Equal(want) || err != nil || hex.EncodeToString(out) != octets {
			t.Errorf("%s: read as %v, written as %x, %v", text, Time(b), out, err)
		}
	}
	for _, outside := range []time.Time{Time([]byte{0x80, 0, 0, 0}).Add(-time.Second), Time([]byte{0x7f, 0xff, 0xff, 0xff}).Add(time.Second)} {
		if _, err := AppendTime(nil, outside); err == nil {
			t.Errorf("%v is accepted", outside)
		}
	}
}

func TestLabels(t *testing.T) {
	const wire = "\x03ims\x07example"
	if name, n, err := Labels(nil, []byte(wire+"\x00")); name != "ims.example" || n != len(wire) || err != nil {
		t.Errorf("%q, %d, %v", name, n, err)
	}
	if b, err := AppendLabels([]byte("x"), "ims.example"); string(b) != "x"+wire || err != nil {
		t.Errorf("%q, %v", b, err)
	}
	long := strings.Repeat("a", 64)
	for _, bad := range []string{"\x04ims", "\x01a\x00\x01b", "\x03a.b", "\x01\x80", "\x01 ", "\x40" + long, "\x01a\x00\x00"} {
		if name, _, err := Labels(nil, []byte(bad)); err == nil {
			t.Errorf("%q is read as %q", bad, name)
		}
	}
	for _, bad := range []string{".", "a.", ".a", "a..b", "a b", "é", long} {
		if b, err := AppendLabels(nil, bad); err == nil {
			t.Errorf("%q is written as %q", bad, b)
		}
	}
}

func TestDigits(t *testing.T) {
	for digits, wire := range map[string]string{"": "", "123": "\x21\xf3", "1234": "\x21\x43"} {
		got, readErr := Digits(nil, []byte(wire))
		b, writeErr := AppendDigits(nil, digits)
		if got != digits || string(b) != wire || readErr != nil || writeErr != nil {
			t.Errorf("%s: %q, %v; %x, %v", digits, got, readErr, b, writeErr)
		}
	}
	for _, bad := range []string{"\xf1\x32", "\x1a", "\xff"} {
		if got, err := Digits(nil, []byte(bad)); err == nil {
			t.Errorf("%x is read as %q", bad, got)
		}
	}
	if _, err := AppendDigits(nil, "+1"); err == nil {
		t.Error("a plus sign is accepted")
	}
}

func TestArenaValuesAreAlignedAndApart(t *testing.T) {
	private, a := newArena([]byte{1, 2, 3}, 1000)
	var octets []*uint8
	var words []*uint64
	for i := range 200 {
		octets, words = append(octets, Ptr(a, uint8(i))), append(words, Ptr(a, ^uint64(i)))
		_ = append(Make[uint16](a, i), 0xeeee)
	}
	for i := range octets {
		if *octets[i] != uint8(i) || *words[i] != ^uint64(i) || uintptr(unsafe.Pointer(words[i]))%unsafe.Alignof(uint64(0)) != 0 {
			t.Fatalf("value %d: %d, %x at %p", i, *octets[i], *words[i], words[i])
		}
	}
	if string(private) != "\x01\x02\x03" || cap(private) != len(private) {
		t.Errorf("the private copy is %x, capacity %d", private, cap(private))
	}
}
