package gtpv2

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
)

const (
	svCKHex, svIKHex = "c0c1c2c3c4c5c6c7c8c9cacbcccdcecf", "d0d1d2d3d4d5d6d7d8d9dadbdcdddedf"
	svKcHex          = "e0e1e2e3e4e5e6e7"
)

func svKeys() SRVCCKeys {
	return SRVCCKeys{KSI: 3, CK: Key128(hexOctets(svCKHex)), IK: Key128(hexOctets(svIKHex)), Kc: Key64(hexOctets(svKcHex)), CKSN: 5}
}

func svSamples() []sample {
	keys := svKeys()
	capability := AdditionalMMContextForSRVCC{Classmark2: []byte{0x57, 0x58, 0xa6}, SupportedCodecs: []byte{4, 2, 0x60, 0}}
	const capabilityHex = " 03 5758a6 00 04 04026000"
	return []sample{
		{SRVCCContainer{Data: []byte{1, 2, 3}}, "03 010203"},
		{SRVCCContainer{Data: make([]byte, 300)}, "ff" + strings.Repeat("00", 300)},
		{MMContextForEUTRANSRVCC{KSI: 2, CK: keys.CK, IK: keys.IK, Capability: capability}, "02" + svCKHex + svIKHex + capabilityHex},
		{MMContextForEUTRANSRVCC{KSI: 7}, "07" + strings.Repeat("00", 32) + "00 00 00"},
		{MMContextForUTRANSRVCC{Keys: keys, Capability: capability}, "03" + svCKHex + svIKHex + svKcHex + "05" + capabilityHex},
		{MMContextForCSToPSSRVCC{Keys: keys}, "03" + svCKHex + svIKHex + svKcHex + "05"},
		{TargetRNCID{PLMN: testPLMN, LAC: 0x2a, ID: 0x123}, plmnHex + "002a 0123"},
		{CGI{PLMN: testPLMN, LAC: 0x2a, CI: 0x4567}, plmnHex + "002a 4567"},
		{SAI{PLMN: testPLMN, LAC: 0x2a, SAC: 0x89ab}, plmnHex + "002a 89ab"},
		{TEIDC(0x01020304), "01020304"},
		{SvFlags{EmInd: true}, "01"},
		{SvFlags{ICS: true}, "02"},
		{SvFlags{STI: true}, "04"},
		{SvFlags{VHO: true}, "08"},
	}
}

// The JSON is as it was written when these messages and IEs had no types.
func TestSvStoredAsUnknownKeepsItsOctets(t *testing.T) {
	for _, c := range []struct{ name, stored, octets string }{
		{"UnknownMessage",
			`{"type":29,"header":{"sequenceNumber":7},"hasTEID":true,"ies":[{"type":56,"value":"02"},{"type":59,"instance":1,"value":"01"}]}`,
			"481d0012 00000000 00000700 3800010002 3b00010101"},
		{"UnknownMessage", `{"type":240,"header":{"sequenceNumber":7}}`, "40f00004 00000700"},
		{"Delete Bearer Request",
			`{"header":{"teid":1,"sequenceNumber":7},"unknown":{"ies":[{"type":60,"value":"ff00"}]}}`,
			"4863000e 00000001 00000700 3c000200ff00"},
	} {
		m, _ := NewMessage(c.name)
		if err := json.Unmarshal([]byte(c.stored), m); err != nil {
			t.Fatal(err)
		}
		if got := mustEncode(t, m); !bytes.Equal(got, hexOctets(c.octets)) {
			t.Errorf("%s gives %x, want %s", c.stored, got, c.octets)
		}
		again, _ := NewMessage(c.name)
		if err := again.UnmarshalBinary(hexOctets(c.octets)); err != nil {
			t.Fatal(err)
		}
		if text, err := json.Marshal(again); err != nil || string(text) != c.stored {
			t.Errorf("%s is written as %s, %v", c.stored, text, err)
		}
	}
}

func TestSvBuiltAsUnknownArrivesTyped(t *testing.T) {
	built := &UnknownMessage{Type: 29, HasTEID: true, IEs: []RawIE{{Type: 56, Value: []byte{2}}}}
	got, err := Unmarshal(mustEncode(t, built))
	if diff := cmp.Diff(Message(&SRVCCPSToCSCancelNotification{CancelCause: SRVCCCauseCancelledBySource}), got); err != nil || diff != "" {
		t.Errorf("error %v, (-want +got):\n%s", err, diff)
	}
}

func TestSvContainerIgnoresItsLengthOctet(t *testing.T) {
	octets := hexOctets("481a0016 00000001 00000700 020002001000 35000400 01 aabbcc")
	var m SRVCCPSToCSResponse
	if err := m.UnmarshalBinary(octets); err != nil || !bytes.Equal(m.TargetToSourceContainer.Data, []byte{0xaa, 0xbb, 0xcc}) {
		t.Fatalf("%+v, %v", m.TargetToSourceContainer, err)
	}
	if got := mustEncode(t, &m); !bytes.Equal(got, octets) {
		t.Errorf("came back as %x", got)
	}
}

func validSvRequest() *SRVCCPSToCSRequest {
	keys := svKeys()
	return &SRVCCPSToCSRequest{
		SenderAddress: IPAddress{testIPv4}, SenderTEID: 1, SourceToTargetContainer: SRVCCContainer{Data: []byte{1}},
		EUTRANMMContext: &MMContextForEUTRANSRVCC{KSI: 1, CK: keys.CK, IK: keys.IK}, UTRANMMContext: &MMContextForUTRANSRVCC{Keys: keys},
	}
}

func TestSvRefusesWhatWasForgotten(t *testing.T) {
	mustEncode(t, validSvRequest())
	for want, forget := range map[string]func(*SRVCCPSToCSRequest){
		"an empty container":  func(m *SRVCCPSToCSRequest) { m.SourceToTargetContainer.Data = nil },
		"a length octet":      func(m *SRVCCPSToCSRequest) { m.SourceToTargetContainer.Length = new(uint8(2)) },
		"EUTRANMMContext":     func(m *SRVCCPSToCSRequest) { m.EUTRANMMContext.CK = Key128{} },
		"a CK or IK of zeros": func(m *SRVCCPSToCSRequest) { m.UTRANMMContext.Keys.IK = Key128{} },
		"a Kc of zeros":       func(m *SRVCCPSToCSRequest) { m.UTRANMMContext.Keys.Kc = Key64{} },
	} {
		m := validSvRequest()
		forget(m)
		if _, err := m.MarshalBinary(); !errors.Is(err, codec.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

func TestSvKeysStayOutOfLogs(t *testing.T) {
	faulty := &Unknown{IEs: []UnknownIE{{RawIE: RawIE{Type: IETypeMMContextForCSToPSSRVCC, Value: hexOctets(svCKHex)}}}}
	toCS := validSvRequest()
	toPS := &SRVCCCSToPSRequest{MMContext: MMContextForCSToPSSRVCC{Keys: svKeys()}, Unknown: faulty}
	for _, v := range []any{toCS, toPS, toCS.EUTRANMMContext, toCS.UTRANMMContext, toPS.MMContext, svKeys()} {
		var out strings.Builder
		slog.New(slog.NewJSONHandler(&out, nil)).Info("", "value", v)
		fmt.Fprintf(&out, "%v %x", v, v)
		for _, key := range []string{svCKHex, svIKHex, svKcHex} {
			if strings.Contains(out.String(), key) || !strings.Contains(out.String(), redacted) {
				t.Errorf("a %T shows as %s", v, out.String())
			}
		}
	}
}

func TestSvRejectionGoesToTheSendersTEID(t *testing.T) {
	cause := Cause{Value: CauseRequestRejected}
	header := Header{TEID: 1}
	want := []Message{&SRVCCPSToCSResponse{Header: header, Cause: cause}, &SRVCCCSToPSResponse{Header: header, Cause: cause}}
	got := []Message{Reject(validSvRequest(), cause), Reject(&SRVCCCSToPSRequest{SenderTEID: 1}, cause)}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
