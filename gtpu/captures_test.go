package gtpu_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/internal/test/reference"
)

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func marshal(tb testing.TB, m gtpu.Message) []byte {
	tb.Helper()
	b, err := m.MarshalBinary()
	if err != nil {
		tb.Fatalf("encoding %+v: %v", m, err)
	}
	return b
}

// throughJSON returns m after a trip through its JSON form, which must not change it.
func throughJSON(tb testing.TB, m gtpu.Message) gtpu.Message {
	tb.Helper()
	text, err := json.Marshal(m)
	if err != nil {
		tb.Fatal(err)
	}
	back, ok := gtpu.NewMessage(m.MessageName())
	if !ok {
		tb.Fatalf("NewMessage does not know %q", m.MessageName())
	}
	if err := json.Unmarshal(text, back); err != nil {
		tb.Fatalf("reading %s: %v", text, err)
	}
	if diff := cmp.Diff(m, back); diff != "" {
		tb.Fatalf("%s changed the message (-before +after):\n%s", text, diff)
	}
	return back
}

const lengthClause = "5.1: Length counts more than there is"

// clauseBroken names the clause of TS 29.281 that a public message breaks, from
// its octets alone, and the error that is due.
func clauseBroken(b []byte) (string, error) {
	const echoResponse, errorIndication, notification = 2, 26, 31
	body := b[8:]
	if b[0]&7 != 0 {
		body = b[12:]
		for next := b[11]; b[0]&4 != 0 && next != 0; {
			size := 4 * int(body[0])
			next, body = body[size-1], body[size:]
		}
	}
	startsWith := func(t byte) bool { return len(body) > 0 && body[0] == t }
	switch {
	case int(b[2])<<8|int(b[3]) > len(b):
		return lengthClause, codec.ErrTruncated
	case b[1] == echoResponse && startsWith(15):
		return "8.1: IE type 15 is not of the user plane", codec.ErrUnknown
	case b[1] == echoResponse && !startsWith(14):
		return "7.2.2: Recovery is mandatory", codec.ErrMissing
	case b[1] == errorIndication && !startsWith(16):
		return "7.3.1: Tunnel Endpoint EnterpriseID Data I is mandatory", codec.ErrMissing
	case b[1] == notification && !startsWith(141):
		return "7.2.3: Extension Header Type List is mandatory", codec.ErrMissing
	}
	return "", nil
}

func TestPublicMessagesComeBackByteForByte(t *testing.T) {
	for _, v := range reference.Captures(t, "gtpu") {
		m, err := gtpu.Unmarshal(v.Bytes)
		if clause, want := clauseBroken(v.Bytes); !errors.Is(err, want) {
			t.Errorf("line %d: error %v, want %v (%s)", v.Line, err, want, clause)
		}
		if m == nil {
			t.Fatalf("line %d: no message: %v", v.Line, err)
		}
		if got := marshal(t, throughJSON(t, m)); !bytes.Equal(got, v.Bytes) {
			t.Errorf("line %d:\n got %x\nwant %x", v.Line, got, []byte(v.Bytes))
		}
	}
}
