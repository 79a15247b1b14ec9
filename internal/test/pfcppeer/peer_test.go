package pfcppeer

import (
	"bytes"
	"reflect"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/wmnsk/go-pfcp/ie"
	"github.com/wmnsk/go-pfcp/message"

	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/pfcp"
)

// peerWritesWrongly settles the samples that go-pfcp v0.0.24 builds otherwise.
var peerWritesWrongly = map[pfcp.IEType]string{
	pfcp.IETypePacketRateStatus:                  "8.2.139 has the seconds in the upper 32 bits, not the lower",
	pfcp.IETypeUEIPAddressPoolIdentity:           "8.2.128 has a length of two octets, not one",
	pfcp.IETypeAdditionalUsageReportsInformation: "8.2.91 sets AURI where there is no number, not where there is one",
	pfcp.IETypeSMFSetID:                          "8.2.131 has a spare octet before the name",
	pfcp.IETypePMFAddressInformation:             "8.2.159 announces the pfcp.MAC addresses with bit 3",
}

func TestValuesBuiltByGoPFCP(t *testing.T) {
	for _, s := range samples() {
		if s.peer == nil {
			continue
		}
		same := pfcp.IEType(s.peer.Type) == s.ie && bytes.Equal(s.peer.Payload, s.bytes())
		if reason, wrong := peerWritesWrongly[s.ie]; same == wrong {
			t.Errorf("%v: go-pfcp builds type %d, %x (on record: %q)", s, s.peer.Type, s.peer.Payload, reason)
		}
	}
}

// peerReadsWrongly settles the samples that go-pfcp v0.0.24 reads otherwise.
var peerReadsWrongly = map[string]string{
	"Cumulative rateRatio Threshold fffffffe": "8.2.148 has a signed number",
	"C-TAG 07adbc":               "8.2.94 has the top of the VID directly above its low octet",
	"S-TAG 041023":               "so has 8.2.95",
	"Failed Rule ID 050001":      "8.2.80 has MARs",
	"Failed Rule ID 0601":        "8.2.80 has SRRs",
	"Failed Rule ID 1f00000001":  "8.2.80 takes an unknown type as a FAR",
	"Outer Header Creation 0104": "NOTE 7 of 8.2.56 leaves out the TEID and address",
	"SMF Set ID 000161026263":    "8.2.131 has a spare octet before the name",
	"User ID 0f0899193200000000f10821436587092143650451551000": lastDigitLost,
}

const lastDigitLost = "8.2.101 has a filler only after an odd number of digits; go-pfcp always drops the last"

func TestValuesReadByGoPFCP(t *testing.T) {
	values, compared := loadValues(t), 0
	for _, s := range samples() {
		if values.name(s.ie) == "" {
			continue
		}
		theirs, ours, known := readByPeer(ie.New(uint16(s.ie), s.bytes()), values.name(s.ie), values.decode(t, s.ie, s.bytes()))
		if !known {
			continue
		}
		compared++
		if reason, wrong := peerReadsWrongly[s.String()]; (theirs == ours) == wrong {
			t.Errorf("%q: go-pfcp reads %s, we %s (on record: %q)", s, theirs, ours, reason)
		}
	}
	if compared < 120 {
		t.Errorf("compared only %d values", compared)
	}
	t.Logf("compared %d values", compared)
}

func TestFlagsReadByGoPFCP(t *testing.T) {
	flags, compared := loadValues(t).flags(), 0
	for _, f := range flags {
		var seenIn []string
		for _, set := range flags {
			if set.ie != f.ie {
				continue
			}
			has := reflect.ValueOf(ie.New(uint16(set.ie), set.bytes())).MethodByName("Has" + f.name)
			if has.IsValid() && has.Call(nil)[0].Bool() {
				seenIn = append(seenIn, set.name)
			}
		}
		if seenIn == nil {
			continue // go-pfcp has no accessor for this flag of this IE
		}
		compared++
		if !cmp.Equal(seenIn, []string{f.name}) {
			t.Errorf("%v: go-pfcp sees %s when we set %v", f.ie, f.name, seenIn)
		}
	}
	if compared < 100 {
		t.Errorf("compared only %d flags", compared)
	}
	t.Logf("compared %d flags", compared)
}

// go-pfcp sorts the IEs of a message into fields of its own, and writes them in its own order.
func TestMessagesByWayOfGoPFCP(t *testing.T) {
	// Each of these has several rows in clause 7, or comes once for each port or QER. go-pfcp keeps one.
	keepsOne := []string{
		"SessionEstablishmentRequest.FQCSIDs", "SessionModificationRequest.FQCSIDs", "SessionSetDeletionRequest.FQCSIDs",
		"SessionReportRequest.TSCManagementInformation", "SessionModificationRequest.TSCManagementInformation",
		"SessionReportRequest.PacketRateStatusReports", "SessionReportResponse.AlternativeSMFIPAddresses",
	}
	eachFilledMessage(t, func(t *testing.T, m pfcp.Message, b []byte) {
		theirs, err := message.Parse(b)
		if err != nil {
			t.Fatal(err)
		}
		want := reflect.ValueOf(m).Elem()
		if name := reflect.TypeOf(theirs).Elem().Name(); name != want.Type().Name() && name != "Generic" {
			t.Errorf("go-pfcp takes it for a %s", name)
		}
		out := make([]byte, theirs.MarshalLen())
		if err := theirs.MarshalTo(out); err != nil {
			t.Fatal(err)
		}
		back, err := pfcp.Unmarshal(out)
		if err != nil {
			t.Fatal(err)
		}
		for field, got := range reflect.ValueOf(back).Elem().Fields() {
			sent := want.FieldByName(field.Name)
			if slices.Contains(keepsOne, want.Type().Name()+"."+field.Name) {
				sent = sent.Slice(1, 2)
			}
			if diff := cmp.Diff(sent.Interface(), got.Interface()); diff != "" {
				t.Errorf("%s (-sent +back):\n%s", field.Name, diff)
			}
		}
	})
}

func TestCapturedValuesReadByGoPFCP(t *testing.T) {
	values, compared := loadValues(t), 0
	var visit func(reference.Vector, pfcp.RawIE, error)
	visit = func(v reference.Vector, raw pfcp.RawIE, framing error) {
		if framing != nil {
			t.Fatalf("line %d: %v", v.Line, framing)
		}
		theirs := ie.New(uint16(raw.Type), raw.Value)
		if theirs.IsGrouped() {
			for inner, err := range raw.IEs() {
				visit(v, inner, err)
			}
			return
		}
		if raw.Type >= 1<<15 || len(raw.Value) == 0 {
			return
		}
		value := values.decode(t, raw.Type, raw.Value)
		if raw.Type == pfcp.IETypeNodeID {
			// go-pfcp refuses spare bits here, which 8.1.2 tells a receiver to ignore.
			theirs.Payload = slices.Concat([]byte{raw.Value[0] & 0x0f}, raw.Value[1:])
		}
		if id, ok := value.(pfcp.UserID); ok { // see lastDigitLost
			id.IMEI, id.MSISDN = withoutLastOfEven(id.IMEI), withoutLastOfEven(id.MSISDN)
			value = id
		}
		if theirs, ours, known := readByPeer(theirs, values.name(raw.Type), value); known {
			if compared++; theirs != ours {
				t.Errorf("line %d: %v: go-pfcp reads %s, we %s", v.Line, raw.Type, theirs, ours)
			}
		}
	}
	for _, v := range reference.Captures(t, "pfcp") {
		if view, err := pfcp.Parse(v.Bytes); err == nil && v.Case == "capture" {
			for raw, err := range view.IEs() {
				visit(v, raw, err)
			}
		}
	}
	if compared < 1000 {
		t.Errorf("compared only %d values", compared)
	}
	t.Logf("compared %d values", compared)
}

func withoutLastOfEven(digits string) string {
	if n := len(digits); n > 0 && n%2 == 0 {
		return digits[:n-1]
	}
	return digits
}
