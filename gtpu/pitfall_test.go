package gtpu_test

import (
	"bytes"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/gtpu"
)

func TestPitfallHeaderSizeGuessed(t *testing.T) {
	const e, s, pn = 4, 2, 1
	for flags := range byte(8) {
		packet := unhex(t, "30ff000a 00000007 1234 56 85 01 0009 00 aabb")
		packet[0] |= flags
		headerLen := 8
		switch {
		case flags&e != 0:
			headerLen = 16
		case flags != 0:
			headerLen = 12
		}
		v := parse(t, packet)
		_, hasQFI := v.QFI()
		_, hasSequence := v.SequenceNumber()
		_, hasNPDU := v.NPDUNumber()
		if !bytes.Equal(v.Payload(), packet[headerLen:]) || hasQFI != (flags&e != 0) || hasSequence != (flags&s != 0) || hasNPDU != (flags&pn != 0) {
			t.Errorf("flags %03b: payload %x, QFI %v, sequence %v, N-PDU %v", flags, v.Payload(), hasQFI, hasSequence, hasNPDU)
		}
	}
}

func TestPitfallExtensionsAfterPayloadAndLengthOfHeader(t *testing.T) {
	got := marshal(t, flowPDU(7, 9, []byte{0xaa, 0xbb}))
	if want := unhex(t, "34ff 000a 00000007 00000085 01000900 aabb"); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
	// A sender's Length that counts the first eight octets is not passed on.
	const ipv4 = "45000014 00000000 00000000 00000000 00000000"
	checkForward(t, newForwarder(t), "30ff 001c 00000003"+ipv4, gtpu.Forwarded, "30ff 0014 000000a3"+ipv4)
}

func TestPitfallContainerMissingOrOfWrongDirection(t *testing.T) {
	f := newForwarder(t)
	checkForward(t, f, "30ff0002 00000001 aabb", gtpu.Forwarded, "34ff000a 000000a1 00000085 01 0009 00 aabb")
	checkForward(t, f, "30fe0000 00000001", gtpu.Forwarded, "34fe0008 000000a1 00000085 01 0009 00")
	checkForward(t, f, "34ff000a 00000001 00000085 01 1003 00 aabb", gtpu.Forwarded, "34ff000a 000000a1 00000085 01 0009 00 aabb")
}

func TestPitfallTypeListWithTwoOctetLength(t *testing.T) {
	m := &gtpu.SupportedExtensionHeadersNotification{Header: numbered(0), ExtensionHeaderTypeList: []gtpu.ExtensionType{0x85, 0xc0}}
	want := unhex(t, "321f0008 00000000 00000000 8d 02 85c0")
	got, err := gtpu.Unmarshal(want)
	if diff := cmp.Diff(gtpu.Message(m), got); err != nil || diff != "" || !bytes.Equal(marshal(t, m), want) {
		t.Errorf("encoded to %x; decoded with %v, (-want +got):\n%s", marshal(t, m), err, diff)
	}
}
