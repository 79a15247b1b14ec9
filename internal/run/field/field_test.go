package field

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
		seconds := uint32(Uint(b))
		want, _ := time.Parse(time.RFC3339, text)
		if out, err := Seconds(want); !Time(seconds).Equal(want) || err != nil || out != seconds {
			t.Errorf("%s: read as %v, written as %x, %v", text, Time(seconds), out, err)
		}
	}
	for _, outside := range []time.Time{Time(1 << 31).Add(-time.Second), Time(1<<31 - 1).Add(time.Second)} {
		if _, err := Seconds(outside); err == nil {
			t.Errorf("%v is accepted", outside)
		}
	}
}

func TestLabels(t *testing.T) {
	const wire = "\x03ims\x07example"
	if name, n, err := Labels(Arena{}, []byte(wire+"\x00")); name != "ims.example" || n != len(wire) || err != nil {
		t.Errorf("%q, %d, %v", name, n, err)
	}
	if b, err := AppendLabels([]byte("x"), "ims.example"); string(b) != "x"+wire || err != nil {
		t.Errorf("%q, %v", b, err)
	}
	long := strings.Repeat("a", 64)
	for _, name := range []string{"cp 1 : site-ab", "é.a_b", "*", "a-b." + long[1:]} {
		b, writeErr := AppendLabels(nil, name)
		if got, _, err := Labels(Arena{}, b); got != name || err != nil || writeErr != nil {
			t.Errorf("%q comes back as %q, %v, %v", name, got, writeErr, err)
		}
	}
	for odd, want := range map[string]string{
		"ims.gprs": "ims.gprs", "ims.gprs.": "ims.gprs", "ims\x00": "ims", "\x03a.b": "a.b", "\x02a\x80": `a\128`, "\x01a\x00\x00": "a",
	} {
		if name, n, err := Labels(Arena{}, []byte(odd)); name != want || n != len(odd) || err == nil || err.Kind != ErrOdd {
			t.Errorf("%q is read as %q, %d, %v", odd, name, n, err)
		}
	}
	for _, bad := range []string{"\x04ims", "\x01a\x00\x01b", "\x40" + long, "a..b", "\x00\x00"} {
		if name, _, err := Labels(Arena{}, []byte(bad)); err == nil || IsForgiven(err) {
			t.Errorf("%q is read as %q", bad, name)
		}
	}
	for _, bad := range []string{".", "a.", ".a", "a..b", "a\tb", "\x80", long, "a-" + long} {
		if b, err := AppendLabels(nil, bad); err == nil {
			t.Errorf("%q is written as %q", bad, b)
		}
	}
}

func TestDigits(t *testing.T) {
	for digits, wire := range map[string]string{"": "", "123": "\x21\xf3", "1234": "\x21\x43"} {
		got, readErr := Digits(Arena{}, []byte(wire))
		b, writeErr := AppendDigits(nil, digits)
		if got != digits || string(b) != wire || readErr != nil || writeErr != nil {
			t.Errorf("%s: %q, %v; %x, %v", digits, got, readErr, b, writeErr)
		}
	}
	for _, bad := range []string{"\xf1\x32", "\x1a"} {
		if got, err := Digits(Arena{}, []byte(bad)); err == nil || IsForgiven(err) {
			t.Errorf("%x is read as %q", bad, got)
		}
	}
	if got, err := Digits(Arena{}, []byte("\x21\xf3\xff")); got != "123" || err == nil || err.Kind != ErrOdd {
		t.Errorf("padded digits are read as %q, %v", got, err)
	}
	if _, err := AppendDigits(nil, "+1"); err == nil {
		t.Error("a plus sign is accepted")
	}
}

func TestArenaValuesAreAlignedAndApart(t *testing.T) {
	private, a := NewArena([]byte{1, 2, 3}, 1000)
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

func TestReaderNamesItsFirstFault(t *testing.T) {
	r := NewReader(Arena{}, []byte{1, 2, 0, 3, 4})
	r.Uint16("A")
	r.Counted("B", 2)
	r.Uint8("C")
	if _, err := r.Done(); err == nil || err.Error() != "B at octet 4: truncated: 1 octets, want at least 3" {
		t.Errorf("got %v", err)
	}
}

func TestReaderListsWhatItForgave(t *testing.T) {
	r := NewReader(Arena{}, []byte{0xff, 0xff, 0xff, 0x99, 0x39, 0x21, 9})
	plmns := ReadList(r, "PLMNs", 2, 3, func(r *Reader) string { return r.PLMN("").String() })
	r.Range("Level", uint64(r.Uint8("Level")), 0, 7)
	excused := r.Excuse()
	n, err := r.Done()
	if len(plmns) != 1 || plmns[0] != "999-123" || !excused || n != 7 {
		t.Fatalf("%v, %v, %d octets", plmns, excused, n)
	}
	if err.Kind != ErrOdd || err.Path != "PLMNs[0]" || !strings.HasSuffix(err.Detail, "; and Level: 9, want 0 to 7") {
		t.Errorf("got %v", err)
	}
}

func TestPoolIsReusedAndClearedAndLetsGo(t *testing.T) {
	var pool Pool
	input := make([]byte, 1<<16)
	use := func(octets, items int) {
		_, a := pool.NewArena(input[:octets])
		for range items {
			number, pointer := &Make[uint64](a, 1)[0], New[*uint64](a)
			if *number != 0 || *pointer != nil {
				t.Fatal("a value of the last message shows")
			}
			*number, *pointer = 1, number
		}
	}
	use(10, 100)
	if n := testing.AllocsPerRun(3, func() { use(10, 100) }); n != 0 {
		t.Errorf("%v allocations once warm", n)
	}
	use(60000, 200000)
	for range 10 {
		use(10, 100)
	}
	if pool.held > keepAlways {
		t.Errorf("it still holds %d bytes", pool.held)
	}
}
