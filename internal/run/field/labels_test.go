package field

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"
)

// plainLabels is AppendLabels with no regard for speed. It gives nil for a name that must be refused.
func plainLabels(name string) (b []byte) {
	for label := range strings.SplitSeq(name, ".") {
		isControl := func(c rune) bool { return c < ' ' || c == 0x7f }
		if label == "" || len(label) > 63 || !utf8.ValidString(label) || strings.ContainsFunc(label, isControl) {
			return nil
		}
		b = append(append(b, byte(len(label))), label...)
	}
	return b
}

func checkName(t *testing.T, name string) {
	t.Helper()
	want := plainLabels(name)
	got, err := AppendLabels(nil, name)
	if (err == nil) != (want != nil) || !bytes.Equal(got, want) {
		t.Fatalf("%q is written as %q, %v; want %q", name, got, err, want)
	}
	if want == nil {
		return
	}
	if read, n, err := Labels(Arena{}, want); read != name || n != len(want) || err != nil {
		t.Fatalf("%q is read as %q, %d, %v", name, read, n, err)
	}
}

// Names are checked a word at a time, so every octet is tried at every place in a word and in the tail.
func TestEveryOctetAtEveryPlaceOfAName(t *testing.T) {
	for _, size := range []int{1, 2, 7, 8, 9, 16, 19, 33, 47, 64} {
		for at := range size {
			for c := range 256 {
				name := bytes.Repeat([]byte{'a'}, size)
				name[at] = byte(c)
				checkName(t, string(name))

				// As one label, it is read without a word only if it could have been written.
				wire := append([]byte{byte(size)}, name...)
				if _, _, err := Labels(Arena{}, wire); (err == nil) != bytes.Equal(plainLabels(string(name)), wire) {
					t.Fatalf("%q: %v", wire, err)
				}
			}
		}
	}
	checkName(t, strings.Repeat("a.", 300)+"a")
}

func FuzzLabels(f *testing.F) {
	f.Add([]byte("\x03ims\x06mnc123\x04gprs"))
	f.Add([]byte("a-b.c d"))
	f.Fuzz(func(t *testing.T, b []byte) {
		if len(b) > 0 {
			checkName(t, string(b))
		}
		name, n, err := Labels(Arena{}, b)
		switch {
		case err == nil && name != "" && !bytes.Equal(plainLabels(name), b[:n]):
			t.Fatalf("%q is read as %q", b, name)
		case err != nil && IsForgiven(err) && plainLabels(name) == nil:
			t.Fatalf("%q is mended to %q", b, name)
		}
	})
}
