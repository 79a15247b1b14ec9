package gtpu_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
)

func parse(tb testing.TB, b []byte) gtpu.View {
	tb.Helper()
	v, err := gtpu.Parse(b)
	if err != nil {
		tb.Fatalf("%x: %v", b, err)
	}
	return v
}

func TestViewFindsTheQFI(t *testing.T) {
	const none = -1
	for text, want := range map[string]int{
		"30ff0008 00000007 00000085 01000900":           none,
		"34ff0008 00000007 00000085 01 0000 00":         0,
		"34ff0008 00000007 00000085 01 007f 00":         63,
		"34ff0008 00000007 00000085 01 1009 00":         9,
		"34ff0008 00000007 00000085 01 2009 00":         none,
		"34ff000c 00000007 000000c0 010001 85010009 00": 9,
		"34ff000c 00000007 00000085 010002 85010009 00": 2,
	} {
		if qfi, ok := parse(t, unhex(t, text)).QFI(); ok != (want != none) || ok && int(qfi) != want {
			t.Errorf("%s: QFI %d, %v; want %d", text, qfi, ok, want)
		}
	}
}

func TestViewIEs(t *testing.T) {
	var got []gtpu.RawIE
	var last error
	for ie, err := range parse(t, unhex(t, "3202000d 00000000 00010000 0e07 8d 01 85 ff 0009 00")).IEs() {
		got, last = append(got, ie), err
	}
	want := []gtpu.RawIE{{Type: 14, Value: []byte{7}}, {Type: 141, Value: []byte{0x85}}, {}}
	if diff := cmp.Diff(want, got); diff != "" || !errors.Is(last, codec.ErrTruncated) {
		t.Errorf("last error %v, (-want +got):\n%s", last, diff)
	}
	for ie, err := range parse(t, unhex(t, "30ff0002 00000007 0e07")).IEs() {
		t.Errorf("a G-PDU has the IE %v, or the error %v", ie, err)
	}
}

func TestZeroViewIsEmpty(t *testing.T) {
	var v gtpu.View
	_, numbered := v.SequenceNumber()
	_, extended := v.Extension(gtpu.ExtensionUDPPort)
	if v.Type() != 0 || v.TEID() != 0 || numbered || extended || len(v.Payload()) != 0 {
		t.Errorf("%+v is not empty", v)
	}
}

func TestAppendHeader(t *testing.T) {
	for _, s := range conformingSamples() {
		if m, ok := s.message.(*gtpu.GPDU); ok {
			got, err := gtpu.AppendHeader(nil, gtpu.MessageTypeGPDU, m.Header, len(m.Payload))
			if want := unhex(t, s.hex); err != nil || !bytes.Equal(append(got, m.Payload...), want) {
				t.Errorf("%s: %x, %v; want the header of %x", s.name, got, err, want)
			}
		}
	}
	for _, length := range []int{-1, 65528, 1 << 30} {
		if b, err := gtpu.AppendHeader(nil, gtpu.MessageTypeGPDU, flowPDU(1, 1, nil).Header, length); b != nil || !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("a payload of %d octets: %x, %v", length, b, err)
		}
	}
}

func TestParseAndAppendDoNotAllocate(t *testing.T) {
	buf := make([]byte, 0, 256)
	for _, s := range allSamples() {
		octets := unhex(t, s.hex)
		allocations := testing.AllocsPerRun(10, func() {
			v, err := gtpu.Parse(octets)
			for _, ieErr := range v.IEs() {
				err = errors.Join(err, ieErr)
			}
			if e, ok := v.Extension(gtpu.ExtensionPDUSessionContainer); ok && e.Content[0]>>4 == 0 {
				err = errors.Join(err, new(gtpu.DownlinkPDUSession).UnmarshalBinary(e.Content))
			} else if ok && e.Content[0]>>4 == 1 {
				err = errors.Join(err, new(gtpu.UplinkPDUSession).UnmarshalBinary(e.Content))
			}
			if _, appendErr := s.message.AppendBinary(buf); err != nil || appendErr != nil {
				t.Fatal(err, appendErr)
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", s.name, allocations)
		}
	}

	// A literal built for each packet stays on the stack.
	allocations := testing.AllocsPerRun(10, func() {
		h := gtpu.Header{TEID: 1, Extensions: []gtpu.Extension{{DownlinkPDUSession: &gtpu.DownlinkPDUSession{QFI: 9, RQI: true}}}}
		m := gtpu.GPDU{Header: h, Payload: []byte{1}}
		_, headerErr := gtpu.AppendHeader(buf, gtpu.MessageTypeGPDU, h, 100)
		if _, err := m.AppendBinary(buf); err != nil || headerErr != nil {
			t.Fatal(err, headerErr)
		}
	})
	if allocations != 0 {
		t.Errorf("literals: %v allocations", allocations)
	}
}

// Forgiving a Length that counts the header must not let a packet through that has lost 8 octets.
func TestEveryTruncationIsFound(t *testing.T) {
	ipv4 := append(unhex(t, "45000040"), make([]byte, 60)...)
	ipv6 := append(unhex(t, "60000000 0018"), make([]byte, 58)...)
	ethernet := append(unhex(t, "02000000 0001 02000000 0002 0800"), ipv4...)
	f := newForwarder(t)
	for _, payload := range [][]byte{ipv4, ipv6, ethernet} {
		for _, m := range []*gtpu.GPDU{{Header: gtpu.Header{TEID: 3}, Payload: payload}, flowPDU(3, 9, payload)} {
			whole := marshal(t, m)
			for n := range len(whole) {
				_, parsed := gtpu.Parse(whole[:n])
				_, decoded := gtpu.Unmarshal(whole[:n])
				_, _, verdict := f.Forward(whole[:n], 0)
				if !errors.Is(parsed, codec.ErrTruncated) || !errors.Is(decoded, codec.ErrTruncated) || verdict != gtpu.Malformed {
					t.Errorf("%x: %v; %v; %v", whole[:n], parsed, decoded, verdict)
				}
			}
		}
	}
}
