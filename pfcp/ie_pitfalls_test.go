package pfcp

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/tlvtest"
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
	checkBothWays(t, &CreateFAR{FARID: 1, ApplyAction: ApplyAction{FORW: true}}, "0003 000d"+farID+"002c 0001 02")
	checkBothWays(t, &CreateFAR{FARID: 1, ApplyAction: ApplyAction{FORW: true, Length: 2}}, "0003 000e"+farID+"002c 0002 0200")
	checkBothWays(t, &CreateFAR{FARID: 1, ApplyAction: ApplyAction{BUFF: true, BDPN: true}}, "0003 000e"+farID+"002c 0002 0402")
	grown := &Unknown{Extensions: []Extension{{Type: IETypeApplyAction, Octets: codec.Octets{1}}}}
	checkBothWays(t, &CreateFAR{FARID: 1, ApplyAction: ApplyAction{FORW: true, Length: 2}, Unknown: grown}, "0003 000f"+farID+"002c 0003 020001")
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

func TestFeaturesKeepTheirLength(t *testing.T) {
	for octets, want := range map[string]any{
		"10": UPFunctionFeatures{FTUP: true, Length: 1}, "1000": UPFunctionFeatures{FTUP: true},
		"000004": UPFunctionFeatures{UEIP: true, Length: 3}, "00000400": UPFunctionFeatures{UEIP: true},
		"100000000000": UPFunctionFeatures{FTUP: true, Length: 6},
		"01":           CPFunctionFeatures{LOAD: true}, "0001": CPFunctionFeatures{PSUCC: true, Length: 2}, "000100": CPFunctionFeatures{PSUCC: true},
	} {
		got, _, err := decodeValue(want, tlvtest.Hex(octets))
		if out := mustEncodeValue(t, want); err != nil || got != want || !bytes.Equal(out, tlvtest.Hex(octets)) {
			t.Errorf("%s: read %+v, %v, wrote %x", octets, got, err, out)
		}
	}
}

func TestTimerDurations(t *testing.T) {
	for _, c := range []struct {
		asked, lasts time.Duration
		timer        Timer
	}{
		{-time.Second, 0, Timer{}},
		{time.Nanosecond, 2 * time.Second, Timer{TimerUnit2Seconds, 1}},
		{62 * time.Second, 62 * time.Second, Timer{TimerUnit2Seconds, 31}},
		{63 * time.Second, 2 * time.Minute, Timer{TimerUnit1Minute, 2}},
		{32 * time.Minute, 40 * time.Minute, Timer{TimerUnit10Minutes, 4}},
		{6 * time.Hour, 6 * time.Hour, Timer{TimerUnit1Hour, 6}},
		{310 * time.Hour, 310 * time.Hour, Timer{TimerUnit10Hours, 31}},
		{311 * time.Hour, 0, Timer{Unit: TimerUnitInfinite}},
	} {
		got := NewTimer(c.asked)
		if lasts, finite := got.Duration(); got != c.timer || lasts != c.lasts || finite == (got.Unit == TimerUnitInfinite) {
			t.Errorf("%v gives %+v, which lasts %v, %v", c.asked, got, lasts, finite)
		}
	}
	if d, _ := (Timer{Unit: 5, Value: 3}).Duration(); d != 3*time.Minute {
		t.Errorf("3 of an unassigned unit last %v", d)
	}
}

func TestValuesWithoutANameAreTakenAsTheClauseSays(t *testing.T) {
	for cause, want := range map[Cause]bool{0: false, 1: true, 63: true, 64: false, 255: false} {
		if cause.Accepted() != want {
			t.Errorf("%v: accepted is %v", cause, !want)
		}
	}
	if got := []int{Metric(100).Percent(), Metric(101).Percent(), Weight(7).Percent(), Weight(255).Percent()}; !cmp.Equal(got, []int{100, 0, 7, 0}) {
		t.Errorf("percentages %v", got)
	}
}

// The JSON form is stored, so these may never change.
func TestJSONOfValues(t *testing.T) {
	for want, value := range map[string]any{
		`"Session context not found"`: CauseSessionContextNotFound,
		`200`:                         Cause(200),
		`[1,63]`:                      []QFI{1, 63},
		`{"forw":true,"length":2}`:    ApplyAction{FORW: true, Length: 2},
		`"2026-01-02T03:04:05Z"`:      moment,
		`"ims"`:                       NetworkInstance("ims"),
		`{"labels":"ims.gprs"}`:       NetworkInstance("\x03ims\x04gprs"),
		`{"hex":"03696d7300"}`:        NetworkInstance("\x03ims\x00"),
		`"café"`:                      Text("café"),
		`{"hex":"61ff"}`:              Text("a\xff"),
		`"1-00007b"`:                  SNSSAI{SST: 1, HasSD: true, SD: 123},
		`{"fqdn":"upf.example"}`:      NodeID{FQDN: "upf.example"},
		`{"unit":"10m","value":3}`:    Timer{TimerUnit10Minutes, 3},

		`{"source":"00:00:5e:00:53:01"}`:                                   MACAddress{Source: &mac},
		`"00000000-0000-0000-0000-0000000000ab"`:                           NFInstanceID{15: 0xab},
		`{"teid":1,"ipv4":"192.0.2.1","ipv6":"2001:db8::1"}`:               FTEID{TEID: 1, IPv4: v4, IPv6: v6},
		`{"choose":true,"chooseIPv4":true,"chooseID":0}`:                   FTEID{Choose: true, ChooseIPv4: true, ChooseID: u8(0)},
		`{"headers":{"gtpuIPv4":true},"teid":1,"ipv4":"192.0.2.1"}`:        OuterHeaderCreation{Headers: CreatedHeaders{GTPUIPv4: true}, TEID: 1, IPv4: v4},
		`{"header":"GTP-U/UDP/IP","pduSessionContainer":true}`:             OuterHeaderRemoval{Header: RemovedHeaderGTPU, PDUSessionContainer: true},
		`{"uplink":"Open","downlink":"Closed"}`:                            GateStatus{Downlink: GateClosed},
		`{"octets":{"total":18446744073709551615},"packets":{"uplink":0}}`: VolumeMeasurement{Volume{Total: u64(1<<64 - 1)}, Volume{Uplink: u64(0)}},
	} {
		if got, err := json.Marshal(value); err != nil || string(got) != want {
			t.Errorf("wrote %s, %v, want %s", got, err, want)
		}
		checkJSONRoundTrip(t, value)
	}
}

func TestJSONOfValuesIsReadStrictly(t *testing.T) {
	for data, like := range map[string]any{
		`{}`: NetworkInstance{}, `{"labels":"a","hex":"00"}`: NetworkInstance{}, `{"labels":"a..b"}`: NetworkInstance{}, `{"label":"a"}`: NetworkInstance{}, `7`: NetworkInstance{},
		`{"hex":"6"}`: Text(""), `{"text":"a"}`: Text(""), `null`: Text(""),
		`"00-00-5e-00-53-01"`: MAC{}, `"00005e:005301"`: MAC{}, `"0000000000000000000000000000000000ab"`: NFInstanceID{},
		`"Accepted"`: Cause(0), `{"forward":true}`: ApplyAction{}, `{"uplink":1}`: BitRates{}, `{"ipv4":"192.0.2"}`: FTEID{},
	} {
		got, err := valueFromJSON(like, []byte(data))
		if _, ok := errors.AsType[*codec.Error](err); !ok {
			t.Errorf("%v from %s: got %v, %v", reflect.TypeOf(like), data, got, err)
		}
	}
	var m SessionModificationRequest
	err := json.Unmarshal([]byte(`{"header":{"sequenceNumber":1},"updatePDRs":[{"pdrID":1,"pdi":{"sourceInterface":0,"applicationID":{"hex":7}}}]}`), &m)
	if e, _ := errors.AsType[*codec.Error](err); e == nil || e.Path != "SessionModificationRequest.UpdatePDRs[0].PDI.ApplicationID.Hex" {
		t.Errorf("got %v", err)
	}
}
