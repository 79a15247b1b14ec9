// Package aptest holds the tests that ngap and s1ap both run.
package aptest

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
)

// Codec is one of the two packages. M is its Message.
type Codec[M codec.Message] struct {
	Protocol     string
	Unmarshal    func([]byte) (M, error)
	Check        func([]byte) []*codec.Error
	NewMessage   func(string) (M, bool)
	MessageNames func() []string
	// NewDecoder returns the Decode method of a new Decoder.
	NewDecoder func() func([]byte) (M, error)
	// Look returns what the package's View shows of a PDU.
	Look func([]byte) (Look, error)
	// Reply returns the Reply of a DecodeError, and false if it has none.
	Reply func(error) (M, bool)
	// CoreIDKey and RANIDKey are the JSON keys of the UE's IDs.
	CoreIDKey, RANIDKey string
}

// Look is what a View shows.
type Look struct {
	Name            string
	CoreID, RANID   uint64
	HasCore, HasRAN bool
	IEs             int
}

func (c Codec[M]) vectors(tb testing.TB, file string) []reference.Vector {
	tb.Helper()
	return reference.Vectors(tb, "../testdata/"+file+".jsonl.gz", c.Protocol)
}

func each(t *testing.T, vectors []reference.Vector, test func(*testing.T, reference.Vector)) {
	t.Helper()
	for _, v := range vectors {
		t.Run(fmt.Sprint(v.Line, "-", v.Message), func(t *testing.T) { test(t, v) })
	}
}

func isNil(m codec.Message) bool { return m == nil }

// Hex returns the octets of hex that may be spaced out.
func Hex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

// tree parses JSON with numbers kept exact.
func tree(tb testing.TB, text []byte) map[string]any {
	tb.Helper()
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	var object map[string]any
	if err := d.Decode(&object); err != nil {
		tb.Fatal(err)
	}
	return object
}

func toJSON(tb testing.TB, m codec.Message) []byte {
	tb.Helper()
	text, err := json.Marshal(m)
	if err != nil {
		tb.Fatal(err)
	}
	return text
}

func (c Codec[M]) fromJSON(tb testing.TB, name string, text []byte) M {
	tb.Helper()
	m, ok := c.NewMessage(name)
	if !ok {
		tb.Fatalf("NewMessage does not know %q", name)
	}
	if err := json.Unmarshal(text, m); err != nil {
		tb.Fatal(err)
	}
	return m
}

// Encodes fails the test unless m encodes as want.
func Encodes(tb testing.TB, m interface{ MarshalBinary() ([]byte, error) }, want []byte) {
	tb.Helper()
	got, err := m.MarshalBinary()
	if err != nil {
		tb.Fatal(err)
	}
	if !bytes.Equal(got, want) {
		tb.Fatalf("encoding (-want +got):\n%s", cmp.Diff(want, got))
	}
}

// Same fails the test if got differs from want.
func Same[T any](tb testing.TB, what string, want, got T, options ...cmp.Option) {
	tb.Helper()
	if diff := cmp.Diff(want, got, options...); diff != "" {
		tb.Fatalf("%s (-want +got):\n%s", what, diff)
	}
}

// Open returns value behind the length determinants of X.691 10.9.3.6 to 10.9.3.8, worked out apart from the codec.
func Open(value []byte) []byte {
	var b []byte
	for len(value) >= 16384 {
		units := min(len(value)/16384, 4)
		b = append(append(b, 0xc0+byte(units)), value[:units*16384]...)
		value = value[units*16384:]
	}
	if len(value) >= 128 {
		b = append(b, 0x80+byte(len(value)>>8))
	}
	return append(append(b, byte(len(value))), value...)
}

// The octet that holds a criticality.
const (
	Reject = 0x00
	Ignore = 0x40
	Notify = 0x80
)

// IE returns an encoded IE.
func IE(id uint16, criticality byte, value ...byte) []byte {
	return append([]byte{byte(id >> 8), byte(id), criticality}, Open(value)...)
}

// PDU returns an encoded message. Outcome is 0 for an initiating message.
func PDU(outcome, procedure, criticality byte, ies ...[]byte) []byte {
	body := append([]byte{0, byte(len(ies) >> 8), byte(len(ies))}, bytes.Join(ies, nil)...)
	return append([]byte{outcome << 5, procedure, criticality}, Open(body)...)
}
