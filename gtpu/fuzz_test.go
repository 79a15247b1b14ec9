package gtpu_test

import (
	"bytes"
	"encoding/json"
	"net/netip"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
)

func addSeeds(f *testing.F) {
	for _, s := range allSamples() {
		f.Add(unhex(f, s.hex))
	}
	for _, c := range faultyInputs() {
		f.Add(unhex(f, c.hex))
	}
	for _, c := range forwardCases() {
		f.Add(unhex(f, c.in))
	}
}

// checkStable wants what decoded from b to encode to b, but for the order of
// IEs, and a second round trip to change nothing.
func checkStable(t *testing.T, m gtpu.Message, b []byte) {
	first := marshal(t, m)
	_, isData := m.(*gtpu.GPDU)
	if isData && !bytes.Equal(first, b) || !bytes.Equal(slices.Sorted(slices.Values(first)), slices.Sorted(slices.Values(b))) {
		t.Fatalf("%x came back as %x", b, first)
	}
	again, _ := gtpu.Unmarshal(first)
	if diff := cmp.Diff(m, again); diff != "" || !bytes.Equal(marshal(t, again), first) {
		t.Fatalf("%x changed in a second round trip (-first +second):\n%s", b, diff)
	}
}

func FuzzUnmarshal(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, b []byte) {
		m, err := gtpu.Unmarshal(b)
		found := gtpu.Check(b)
		if err != nil && !slices.ContainsFunc(found, func(e *codec.Error) bool { return e.Error() == err.Error() }) {
			t.Fatalf("Check gives %v, without %v", found, err)
		}
		if len(found) == 0 && !bytes.Equal(marshal(t, m), b) {
			t.Fatalf("Check passes %x, which comes back as %x", b, marshal(t, m))
		}
		if m != nil {
			checkStable(t, throughJSON(t, m), b)
		} else if err == nil {
			t.Fatal("neither a message nor an error")
		}
	})
}

func FuzzParse(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, b []byte) {
		v, err := gtpu.Parse(b)
		_, unmarshalErr := gtpu.Unmarshal(b)
		if err != nil && unmarshalErr == nil {
			t.Fatalf("Unmarshal takes what Parse refuses: %v", err)
		}
		if err != nil {
			return
		}
		for _, ieErr := range v.IEs() {
			if ieErr != nil && unmarshalErr == nil {
				t.Fatalf("Unmarshal takes what IEs refuses: %v", ieErr)
			}
		}
	})
}

func FuzzUnmarshalJSON(f *testing.F) {
	for _, s := range allSamples() {
		text, err := json.Marshal(s.message)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(s.message.MessageName(), text)
	}
	f.Fuzz(func(t *testing.T, name string, text []byte) {
		m, ok := gtpu.NewMessage(name)
		if !ok || json.Unmarshal(text, m) != nil {
			return
		}
		b, err := m.MarshalBinary()
		if err != nil {
			return
		}
		if again := marshal(t, throughJSON(t, m)); !bytes.Equal(again, b) {
			t.Fatalf("%x became %x", b, again)
		}
		decoded, err := gtpu.Unmarshal(b)
		if decoded == nil {
			t.Fatalf("%x cannot be read: %v", b, err)
		}
		checkStable(t, decoded, b)
	})
}

// fields is what a receiver may evaluate in a packet.
type fields struct {
	Type           gtpu.MessageType
	TEID           uint32
	SequenceNumber gtpu.Optional[uint16]
	NPDUNumber     gtpu.Optional[uint8]
	Extensions     []gtpu.RawExtension
	Payload        string
}

func fieldsOf(v gtpu.View) fields {
	f := fields{Type: v.Type(), TEID: v.TEID(), Extensions: slices.Collect(v.Extensions()), Payload: string(v.Payload())}
	f.SequenceNumber.Value, f.SequenceNumber.Present = v.SequenceNumber()
	f.NPDUNumber.Value, f.NPDUNumber.Present = v.NPDUNumber()
	return f
}

// forwardSlowly is the forwarder of testRules, written on whole messages. It
// returns nil for a packet that is not to be forwarded.
func forwardSlowly(t *testing.T, v gtpu.View) []byte {
	qfi, hasQFI := v.QFI()
	var rule *gtpu.Rule
	for _, r := range testRules() {
		if r.TEID == v.TEID() && (r.MatchQFIs == nil && rule == nil || hasQFI && slices.Contains(r.MatchQFIs, qfi)) {
			rule = &r
		}
	}
	if rule == nil || v.Type() != gtpu.MessageTypeGPDU && v.Type() != gtpu.MessageTypeEndMarker {
		return nil
	}
	h := gtpu.Header{TEID: rule.PeerTEID}
	if rule.Action == gtpu.InsertQFI {
		h = flowPDU(rule.PeerTEID, rule.QFI, nil).Header
	}
	h.SequenceNumber.Value, h.SequenceNumber.Present = v.SequenceNumber()
	h.NPDUNumber.Value, h.NPDUNumber.Present = v.NPDUNumber()
	for e := range v.Extensions() {
		if e.Type > 0xc0 {
			return nil
		}
		if e.Type>>6 != 1 && (e.Type != 0x85 || rule.Action == gtpu.Relay) {
			h.Extensions = append(h.Extensions, gtpu.Extension{Unknown: &e})
		}
	}
	header, err := gtpu.AppendHeader(nil, v.Type(), h, len(v.Payload()))
	if err != nil {
		t.Skip("too long")
	}
	return append(header, v.Payload()...)
}

func FuzzForward(f *testing.F) {
	addSeeds(f)
	forwarder := newForwarder(f)
	f.Fuzz(func(t *testing.T, b []byte) {
		const start = gtpu.Headroom + 1
		var want []byte
		in, err := gtpu.Parse(b)
		if err == nil {
			want = forwardSlowly(t, in)
		}
		buf := withHeadroom(b, start)
		packet, _, verdict := forwarder.Forward(buf, start)
		if (verdict == gtpu.Forwarded) != (want != nil) || (verdict == gtpu.Malformed) != (err != nil) {
			t.Fatalf("%v, want %x; Parse: %v", verdict, want, err)
		}
		if want == nil {
			reply, _, due := forwarder.AppendReply(nil, packet, verdict, testPeer(), netip.MustParseAddr("2001:db8::1"))
			if _, err := gtpu.Unmarshal(reply); due && err != nil || !bytes.Equal(buf, withHeadroom(b, start)) {
				t.Fatalf("%v: buffer %x, reply %x: %v", verdict, buf, reply, err)
			}
			return
		}
		out := parse(t, packet)
		if diff := cmp.Diff(fieldsOf(parse(t, want)), fieldsOf(out)); diff != "" || len(out.Bytes()) != len(packet) {
			t.Fatalf("%x (-want +got):\n%s", packet, diff)
		}
		if buf[0] != 0xee || &packet[len(packet)-1] != &buf[start+len(in.Bytes())-1] {
			t.Fatal("the payload moved, or more than Headroom was used")
		}
	})
}
