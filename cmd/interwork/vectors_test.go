package main

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/test/reference"
)

func vectorFile(name string) string { return filepath.Join("..", "..", "testdata", name+".jsonl.gz") }

func hexLines(vectors []reference.Vector) string {
	var text strings.Builder
	for _, v := range vectors {
		text.WriteString(hex.EncodeToString(v.Bytes) + "\n")
	}
	return text.String()
}

// trip is a vector, decode's line for it, and encode's line for that.
type trip struct {
	reference.Vector
	decoded printed
	encoded []byte
}

// roundTrips pipes the vectors through decode and encode. It also checks that,
// without -p, decode gives the same line or asks for -p, and returns how often it asked.
func roundTrips(t *testing.T, protocol string, vectors []reference.Vector) (trips []trip, asked int) {
	t.Helper()
	text := hexLines(vectors)
	stdout := interwork(text, "decode", "-p", protocol).Stdout
	decoded, encoded := parse(t, stdout), lines(interwork(stdout, "encode").Stdout)
	recognised := parse(t, interwork(text, "decode").Stdout)
	if len(decoded) != len(vectors) || len(encoded) != len(vectors) || len(recognised) != len(vectors) {
		t.Fatalf("%d vectors give %d, %d and %d lines", len(vectors), len(decoded), len(encoded), len(recognised))
	}
	for i, v := range vectors {
		if r := recognised[i]; r.Protocol == "" && strings.Contains(r.Error, "-p") {
			asked++
		} else if !cmp.Equal(r, decoded[i], cmp.Comparer(func(a, b json.RawMessage) bool { return bytes.Equal(a, b) })) {
			t.Errorf("line %d is taken for %s %s", v.Line, r.Protocol, r.Message)
		}
		trips = append(trips, trip{v, decoded[i], octets(encoded[i])})
	}
	return trips, asked
}

// tree reads JSON without rounding its numbers, and drops what is under the key "unknown" if asked to.
func tree(t *testing.T, text json.RawMessage, dropUnknown bool) any {
	t.Helper()
	var value any
	d := json.NewDecoder(bytes.NewReader(text))
	d.UseNumber()
	if err := d.Decode(&value); err != nil {
		t.Errorf("%q: %v", text, err)
	}
	for todo := []any{value}; dropUnknown && len(todo) > 0; todo = todo[1:] {
		switch node := todo[0].(type) {
		case []any:
			todo = append(todo, node...)
		case map[string]any:
			delete(node, "unknown")
			for _, member := range node {
				todo = append(todo, member)
			}
		}
	}
	return value
}

func (r trip) checkValue(t *testing.T) {
	t.Helper()
	got, want := tree(t, r.decoded.Value, slices.Contains(r.Remarks, "unknown IE")), tree(t, r.Value, false)
	if r.decoded.Message != r.Message || !cmp.Equal(want, got) {
		t.Errorf("line %d, %s, decodes to %s (-want +got):\n%s", r.Line, r.Message, r.decoded.Message, cmp.Diff(want, got))
	}
}

func (r trip) checkBytes(t *testing.T) {
	t.Helper()
	if !bytes.Equal(r.encoded, r.Bytes) {
		t.Errorf("line %d, %s: %x comes back as %x", r.Line, r.Message, []byte(r.Bytes), r.encoded)
	}
}

func TestVectors(t *testing.T) {
	for _, protocol := range []string{"ngap", "s1ap"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			vectors := reference.Vectors(t, vectorFile(protocol), protocol)
			trips, asked := roundTrips(t, protocol, vectors)
			for _, r := range trips {
				if r.decoded.Error != "" {
					t.Errorf("line %d: %s", r.Line, r.decoded.Error)
				}
				r.checkValue(t)
				r.checkBytes(t)
			}
			if asked > len(vectors)/20 {
				t.Errorf("asks for -p on %d of %d", asked, len(vectors))
			}
			expect(t, interwork("", "encode", vectorFile(protocol)), result{Stdout: hexLines(vectors)})

			trips, _ = roundTrips(t, protocol, reference.Vectors(t, vectorFile("future"), protocol))
			for _, r := range trips {
				r.checkBytes(t)
			}
		})
	}
}

func TestCapturedNGAPAndS1AP(t *testing.T) {
	for _, protocol := range []string{"ngap", "s1ap"} {
		trips, _ := roundTrips(t, protocol, reference.Captures(t, protocol))
		for _, r := range trips {
			r.checkValue(t)
			if len(r.Remarks) == 0 {
				r.checkBytes(t)
			}
			if broken := slices.Contains(r.Remarks, "missing IE"); broken && r.decoded.Error == "" || !broken && len(r.encoded) == 0 {
				t.Errorf("line %d with the remarks %q: error %q, encoded as %x", r.Line, r.Remarks, r.decoded.Error, r.encoded)
			}
		}
	}
}

func TestCapturedGTPU(t *testing.T) {
	trips, _ := roundTrips(t, "gtpu", reference.Captures(t, "gtpu"))
	for _, r := range trips {
		if r.Case == "capture" || r.decoded.Error == "" {
			r.checkBytes(t)
		}
	}
}

// Order and spare bits may change in these two, so the command is held to the
// library's own encoding, whose IEs the codecs' tests compare one by one.
func TestCapturedGTPv2AndPFCP(t *testing.T) {
	for _, p := range protocols {
		if p.name != "gtpv2" && p.name != "pfcp" {
			continue
		}
		trips, _ := roundTrips(t, string(p.name), reference.Captures(t, string(p.name)))
		for _, r := range trips {
			var want []byte
			for _, m := range p.read(r.Bytes) {
				if m.message != nil {
					want, _ = m.message.AppendBinary(want)
				}
			}
			if !bytes.Equal(r.encoded, want) || r.Case == "capture" && len(r.encoded) != len(r.Bytes) {
				t.Errorf("line %d, %s: %x comes back as %x, want %x", r.Line, r.Message, []byte(r.Bytes), r.encoded, want)
			}
		}
	}
}
