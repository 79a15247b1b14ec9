package pfcp

import (
	"bytes"
	"errors"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

// checkBothWays checks that a message or grouped IE and its octets give each
// other, directly and by way of JSON.
func checkBothWays[T any, P interface {
	*T
	MarshalBinary() ([]byte, error)
	UnmarshalBinary([]byte) error
}](t *testing.T, want P, octets string) {
	t.Helper()
	if b, err := want.MarshalBinary(); err != nil || !bytes.Equal(b, tlvtest.Hex(octets)) {
		t.Errorf("encoded %x, %v, want %s", b, err, octets)
	}
	got := P(new(T))
	if err := got.UnmarshalBinary(tlvtest.Hex(octets)); err != nil || !cmp.Equal(want, got) {
		t.Errorf("decoding %s: %v (-want +got):\n%s", octets, err, cmp.Diff(want, got))
	}
	checkJSONRoundTrip(t, *want)
}

func TestPitfallNetworkInstanceAsLabelsOrPlainText(t *testing.T) {
	labels, err := NetworkInstanceLabels("ims.gprs")
	if err != nil {
		t.Fatal(err)
	}
	for octets, instance := range map[string]NetworkInstance{
		"0002 0012 0014 0001 00 0016 0009 03696d73 0467707273":    labels,
		"0002 0011 0014 0001 00 0016 0008 696d732e67707273":       NetworkInstance("ims.gprs"),
		"0002 0013 0014 0001 00 0016 000a 03696d73 0467707273 00": NetworkInstance("\x03ims\x04gprs\x00"),
	} {
		checkBothWays(t, &PDI{NetworkInstance: instance}, octets)
		if got := instance.Name(); got != "ims.gprs" {
			t.Errorf("%x is named %q", []byte(instance), got)
		}
	}
	if got := NetworkInstance("a\x1b[2J").String(); got != `"a\x1b[2J"` {
		t.Errorf("printed as %s", got)
	}
	for _, name := range []string{"", "a..b", ".a"} {
		if _, err := NetworkInstanceLabels(name); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("labels of %q: %v", name, err)
		}
	}
}

func TestPitfallApplyActionOfEachLength(t *testing.T) {
	const farID = "006c 0004 00000001"
	checkBothWays(t, &CreateFAR{FARID: 1, ApplyAction: ApplyAction{FORW: true, Length: 1}}, "0003 000d"+farID+"002c 0001 02")
	checkBothWays(t, &CreateFAR{FARID: 1, ApplyAction: ApplyAction{FORW: true}}, "0003 000e"+farID+"002c 0002 0200")
	checkBothWays(t, &CreateFAR{FARID: 1, ApplyAction: ApplyAction{BUFF: true, BDPN: true}}, "0003 000e"+farID+"002c 0002 0402")
	grown := &Unknown{Extensions: []Extension{{Type: IETypeApplyAction, Octets: codec.Octets{1}}}}
	checkBothWays(t, &CreateFAR{FARID: 1, ApplyAction: ApplyAction{FORW: true}, Unknown: grown}, "0003 000f"+farID+"002c 0003 020001")
}

func TestPitfallOuterHeaderRemovalOfEachLength(t *testing.T) {
	const pdrID = "0038 0002 0001"
	checkBothWays(t, &UpdatePDR{PDRID: 1, OuterHeaderRemoval: &OuterHeaderRemoval{}}, "0009 000b"+pdrID+"005f 0001 00")
	checkBothWays(t, &UpdatePDR{PDRID: 1, OuterHeaderRemoval: &OuterHeaderRemoval{Length: 2}}, "0009 000c"+pdrID+"005f 0002 0000")
	checkBothWays(t, &UpdatePDR{PDRID: 1, OuterHeaderRemoval: &OuterHeaderRemoval{PDUSessionContainer: true}}, "0009 000c"+pdrID+"005f 0002 0001")
}

func TestPitfallRecoveryTimeStampCountsFrom1900(t *testing.T) {
	for octets, moment := range map[string]time.Time{
		"80000000": time.Date(1968, 1, 20, 3, 14, 8, 0, time.UTC),
		"83aa7e80": time.Date(1970, 1, 1, 0, 0, 0, 0, time.UTC),
		"ffffffff": time.Date(2036, 2, 7, 6, 28, 15, 0, time.UTC),
		"00000000": time.Date(2036, 2, 7, 8, 28, 16, 0, time.FixedZone("", 2*60*60)),
		"7fffffff": time.Date(2104, 2, 26, 9, 42, 23, 0, time.UTC),
	} {
		checkBothWays(t, &HeartbeatResponse{RecoveryTimeStamp: moment}, "2002 000c 00000000 0060 0004"+octets)
	}
	for _, moment := range []time.Time{time.Date(1968, 1, 20, 3, 14, 7, 0, time.UTC), time.Date(2104, 2, 26, 9, 42, 24, 0, time.UTC)} {
		if _, err := (&HeartbeatResponse{RecoveryTimeStamp: moment}).MarshalBinary(); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("encoding %v: %v", moment, err)
		}
	}
}
