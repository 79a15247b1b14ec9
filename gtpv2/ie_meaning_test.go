package gtpv2

import (
	"bytes"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"net/netip"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/field"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestPitfallECIHas28Bits(t *testing.T) {
	got, _, err := decodeLike(ULI{}, hexOctets("10"+plmnHex+"0fffffff"))
	if err != nil || got.(ULI).ECGI.ECI != 1<<28-1 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestPitfallIPv6PrefixLengthCountsBits(t *testing.T) {
	got, err := appendValue(nil, PAA{Type: PDNTypeIPv6, IPv6: netip.MustParsePrefix("2001:db8::1/64")})
	if want := hexOctets("02 40" + ipv6Hex); err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %x, %v; want %x", got, err, want)
	}
}

func TestPitfallSetBitDisablesPreemption(t *testing.T) {
	for octet, want := range map[byte]ARP{0x04: {1, true, true}, 0x05: {1, true, false}, 0x44: {1, false, true}, 0x45: {1, false, false}} {
		if got, _, err := decodeLike(ARP{}, []byte{octet}); err != nil || got != want {
			t.Errorf("%#02x: got %+v, %v; want %+v", octet, got, err, want)
		}
	}
}

func TestPitfallOnePLMNInTwoOrders(t *testing.T) {
	m := ForwardRelocationRequest{
		SenderFTEID: FTEID{IPv4: testIPv4}, MMContext: MMContext{EPS: &EPSContext{}}, SelectedPLMNID: &testPLMN, ServingNetwork: &testPLMN,
	}
	b := mustEncode(t, &m)
	for _, ie := range []string{"78 0003 00 991932", "53 0003 00 993921"} {
		if !bytes.Contains(b, hexOctets(ie)) {
			t.Errorf("%x lacks %s", b, ie)
		}
	}
}

func TestMonitoringFlagsStandBesideTheInstance(t *testing.T) {
	for octet, event := range map[string]MonitoringEventInformation{
		"0007 10": {NSUR: true}, "0007 20": {NSUI: true}, "0007 40": {NSCF: true}, "000f 80": {SCEFReferenceIDExt: new(uint64(1))},
	} {
		m := &ContextResponse{Cause: Cause{Value: CauseRequestAccepted}, MonitoringEventInformation: []MonitoringEventInformation{event}}
		b := mustEncode(t, m)
		if !bytes.Contains(b, hexOctets("bd"+octet)) {
			t.Errorf("%x lacks bd %s", b, octet)
		}
		if got, err := Unmarshal(b); err != nil || !cmp.Equal(got, Message(m)) {
			t.Errorf("%x: got %+v, %v", b, got, err)
		}
	}
}

func TestNumberedForwardingBearersAreAList(t *testing.T) {
	framing := tlvtest.Codec{Name: "gtpv2"}
	b := framing.Message(166, framing.IE(93, 0, framing.IE(73, 0, "05")), framing.IE(93, 1, framing.IE(73, 0, "06")))
	var m CreateIndirectDataForwardingTunnelRequest
	err := m.UnmarshalBinary(b)
	want := []CreateIndirectDataForwardingTunnelRequestBearerContext{{EBI: 5}, {Instance: 1, EBI: 6}}
	if diff := cmp.Diff(want, m.BearerContexts); err != nil || diff != "" || !bytes.Equal(mustEncode(t, &m), b) {
		t.Fatalf("%v; encoded as %x\n%s", err, mustEncode(t, &m), diff)
	}
	var alone CreateIndirectDataForwardingTunnelRequestBearerContext
	if err := alone.UnmarshalBinary(b[len(b)-9:]); err != nil || alone != want[1] {
		t.Errorf("alone: %+v, %v", alone, err)
	}
	m.BearerContexts[1].Instance = 16
	if _, err := m.MarshalBinary(); err == nil || !strings.Contains(err.Error(), "BearerContexts[1].Instance") {
		t.Errorf("instance 16: %v", err)
	}
}

// The names are ours, so each is held to its row by the words that the two share.
func TestCausesMatchTheSpecification(t *testing.T) {
	spec, err := os.ReadFile(reference.Path(t, "spec/29274.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(spec), "\nTable 8.4-1: Cause values")
	table, _, _ = strings.Cut(table, "## 8.5")
	meanings := map[int]string{}
	for _, row := range regexp.MustCompile(`\| (\d+) \| ([^|]*)`).FindAllStringSubmatch(table, -1) {
		if number, _ := strconv.Atoi(row[1]); !strings.HasPrefix(row[2], "Reserved") && !strings.HasPrefix(row[2], "Shall not") {
			meanings[number] = strings.ToLower(regexp.MustCompile(`\W`).ReplaceAllString(row[2], ""))
		}
	}
	for number := range 256 {
		name := CauseValue(number).String()
		if named := !strings.Contains(name, "("); named != (meanings[number] != "") {
			t.Errorf("%d is %s here and %q there", number, name, meanings[number])
		} else if named && !sharesMostOf(strings.ToLower(name), meanings[number]) {
			t.Errorf("%s is no name for %q", name, meanings[number])
		}
	}
}

// sharesMostOf reports whether over half of name's runs of three letters are in text.
func sharesMostOf(name, text string) bool {
	shared := 0
	for i := range len(name) - 2 {
		shared += int(field.Bit(strings.Contains(text, name[i:i+3])))
	}
	return 2*shared > len(name)-2
}

func TestCauseClasses(t *testing.T) {
	for value, want := range map[CauseValue][2]bool{
		15: {false, false}, 16: {true, false}, 63: {true, false}, 64: {false, true}, 239: {false, true}, 240: {false, false},
	} {
		if got := [2]bool{value.IsAcceptance(), value.IsRejection()}; got != want {
			t.Errorf("%d: acceptance and rejection are %v", value, got)
		}
	}
}

func TestEPCTimerDurations(t *testing.T) {
	for _, test := range []struct {
		d, lasts time.Duration
		timer    EPCTimer
	}{
		{0, 0, EPCTimer{}},
		{3 * time.Second, 4 * time.Second, EPCTimer{TimerUnit2Seconds, 2}},
		{63 * time.Second, 2 * time.Minute, EPCTimer{TimerUnit1Minute, 2}},
		{time.Hour, time.Hour, EPCTimer{TimerUnit10Minutes, 6}},
		{310 * time.Hour, 310 * time.Hour, EPCTimer{TimerUnit10Hours, 31}},
		{311 * time.Hour, 0, EPCTimer{Unit: TimerUnitInfinite}},
	} {
		timer := NewEPCTimer(test.d)
		if lasts, finite := timer.Duration(); timer != test.timer || lasts != test.lasts || finite != (timer.Unit != TimerUnitInfinite) {
			t.Errorf("%v: got %+v, which lasts %v, %t", test.d, timer, lasts, finite)
		}
	}
	if got := [2]int{Metric(100).Percent(), Metric(101).Percent()}; got != [2]int{100, 0} {
		t.Errorf("100 and 101 are %v percent", got)
	}
}

func TestTimesWrapIn2036(t *testing.T) {
	secondEra := time.Date(2036, 2, 7, 6, 28, 16, 0, time.UTC)
	for _, test := range []sample{
		{valueMillisecondTimeStamp(secondEra.Add(-time.Millisecond)), "03e7ffffffff"},
		{valueMillisecondTimeStamp(secondEra.Add(time.Millisecond)), "000000000001"},
		{Counter{Timestamp: secondEra.Add(time.Second)}, "00000001 00"},
	} {
		if got, err := appendValue(nil, test.value); err != nil || !bytes.Equal(got, hexOctets(test.octets)) {
			t.Errorf("got %x, %v; want %s", got, err, test.octets)
		}
		if got, _, err := decodeLike(test.value, hexOctets(test.octets)); err != nil || !cmp.Equal(asField(got), asField(test.value)) {
			t.Errorf("%s: got %v, %v", test.octets, asField(got), err)
		}
	}
}

func TestNTPTime(t *testing.T) {
	for stamp, text := range map[NTPTime]string{
		0xed01b425_80000000: "2026-01-02T03:04:05.5Z",
		0xed01b425_00000001: "2026-01-02T03:04:05.0000000002Z",
		0xffffffff_ffffffff: "2036-02-07T06:28:15.9999999998Z",
		0:                   "2036-02-07T06:28:16Z",
	} {
		var back NTPTime
		if err := back.UnmarshalText([]byte(text)); stamp.String() != text || err != nil || back != stamp {
			t.Errorf("%#x is %v; %s is %#x, %v", uint64(stamp), stamp, text, uint64(back), err)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		checkJSON(t, NTPTime(random.Uint64()))
		want := testTime.Add(time.Duration(random.Int64N(1e18)))
		if stamp, err := NewNTPTime(want); err != nil || !stamp.Time().Equal(want) {
			t.Fatalf("%v became %v, %v", want, stamp.Time(), err)
		}
	}
	for _, text := range []string{"", "1967-01-01T00:00:00Z", "2105-01-01T00:00:00Z"} {
		if err := new(NTPTime).UnmarshalText([]byte(text)); !errors.Is(err, codec.ErrInvalid) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

// The JSON form is a stored format, so these must never change.
func TestValuesAsJSON(t *testing.T) {
	for want, v := range map[string]any{
		`{"interfaceType":"N26 AMF GTP-C","teid":1,"ipv4":"192.0.2.1"}`:         FTEID{InterfaceType: InterfaceN26AMF, TEID: 1, IPv4: testIPv4},
		`{"value":"MandatoryIEMissing","offendingIE":{"type":87,"instance":1}}`: Cause{Value: CauseMandatoryIEMissing, OffendingIE: &OffendingIE{IETypeFTEID, 1}},
		`{"value":200}`: Cause{Value: 200},
		`{"type":"IPv6","ipv6":"2001:db8::1/64"}`:                   PAA{Type: PDNTypeIPv6, IPv6: netip.PrefixFrom(testIPv6, 64)},
		`{"tai":"999-123-0c0d","ecgi":{"plmn":"999-123","eci":1}}`:  ULI{TAI: testTAI, ECGI: ECGI{testPLMN, 1}},
		`{"dfi":true,"noN26":true,"srvcc5g":true,"length":10}`:      Indication{DFI: true, NoN26: true, SRVCC5G: true},
		`{"type":"E-UTRAN","data":"0102"}`:                          FContainer{ContainerEUTRAN, []byte{1, 2}},
		`{"gnb":{"plmn":"999-123","id":1,"idBits":22,"tac":2}}`:     TargetIdentification{GNB: &TargetGNB{testPLMN, 1, 22, 2}},
		`{"hsgwAddress":"192.0.2.1","greKey":1,"ebis":[5,6]}`:       S103PDF{testIPv4, 1, []EBI{5, 6}},
		`{"priorityLevel":2,"mayPreempt":true,"preemptable":false}`: ARP{2, true, false},
		`{"gsmTriplets":{"cksn":1,"cipher":"GEA3","kc":"8081828384858687","endsBefore":"VoiceDomainPreference"}}`: MMContext{
			GSMTriplets: &GSMTripletsContext{CKSN: 1, Cipher: GPRSCipherGEA3, Kc: Key64(testKc), EndsBefore: MMContextPartVoiceDomainPreference},
		},
	} {
		if got, err := json.Marshal(v); err != nil || string(got) != want {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}

func TestCommonValuesDecodeWithFewAllocations(t *testing.T) {
	handover := MMContext{EPS: &EPSContext{NextHop: &NextHop{}, UE: UEParameters{SubscribedAMBR: &AMBR{}, NetworkCapability: []byte{0xe0, 0x60}}}}
	octets, _ := handover.append(nil)
	var context MMContext
	if n := testing.AllocsPerRun(10, func() { _, _ = context.decode(field.Arena{}, octets, IETypeMMContextEPS) }); n != 1 {
		t.Errorf("an EPS context takes %v allocations, want 1", n)
	}
	forEachSample(t, func(t *testing.T, v any, octets []byte) {
		switch v.(type) {
		case FTEID, PAA, ULI, BearerQoS, AMBR, Indication, FCause, FContainer, UETimeZone, valueIMSI, valueGUTI, valueServingNetwork:
			p := codecOf(reflect.New(reflect.TypeOf(v))).(valueCodec)
			if n := testing.AllocsPerRun(10, func() { _, _ = p.decode(field.Arena{}, octets) }); n != 0 {
				t.Errorf("%v allocations", n)
			}
		}
	})
}
