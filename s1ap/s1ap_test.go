package s1ap_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	. "github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/s1ap"
)

// The octets in these tests are worked out from X.691 and the ASN.1. What S1AP has in common with NGAP is tested there.
var (
	mmeID = IE(0, Reject, 0x00, 0x01)
	enbID = IE(8, Reject, 0x00, 0x02)
)

// released returns an E-RAB Release Response with these IEs in its list of E-RABs.
func released(items ...[]byte) []byte {
	list := append([]byte{byte(len(items) - 1)}, slices.Concat(items...)...)
	return PDU(1, 7, Reject, IE(0, Ignore, 0, 1), IE(8, Ignore, 0, 2), IE(69, Ignore, list...))
}

func erab(id byte) []byte { return IE(15, Ignore, id<<1) }

// TestStoredForm pins the JSON of the unknown things that only S1AP can hold. It is a stored format.
func TestStoredForm(t *testing.T) {
	const ids = `"MME-UE-S1AP-ID":1,"eNB-UE-S1AP-ID":2,`
	const item = `"unknown":{"items":[{"list":"ERABReleaseListBearerRelComp","ie":{"index":%s,"id":9000,"criticality":"ignore","value":"ab"}}]}}`
	other := IE(9000, Ignore, 0xab)
	for want, b := range map[string][]byte{
		`{` + ids + `"E-RABReleaseListBearerRelComp":[{"e-RAB-ID":5},{"e-RAB-ID":6}],` + fmt.Sprintf(item, "1"): released(erab(5), other, erab(6)),
		`{` + ids + `"E-RABReleaseListBearerRelComp":[],` + fmt.Sprintf(item, "0"):                              released(other),
		`{` + ids + `"Cause":{"unknown":{"alternative":{"index":2,"value":"cd"}}}}`:                             PDU(0, 4, Reject, mmeID, enbID, IE(2, Ignore, 0x82, 0x01, 0xcd)),
	} {
		m, err := s1ap.Unmarshal(b)
		if err != nil {
			t.Fatal(err)
		}
		text, err := json.Marshal(m)
		if err != nil {
			t.Fatal(err)
		}
		Same(t, "JSON", want, string(text))
		stored, _ := s1ap.NewMessage(m.MessageName())
		if err := json.Unmarshal(text, stored); err != nil {
			t.Fatal(err)
		}
		Encodes(t, stored, b)
	}
}

func TestUnknownItemsOfANilList(t *testing.T) {
	Encodes(t, &s1ap.ERABReleaseResponse{MMEUES1APID: 1, ENBUES1APID: 2, Unknown: &s1ap.Unknown{Items: []s1ap.UnknownItem{
		{List: "ERABReleaseListBearerRelComp", IE: s1ap.UnknownIE{ID: 9000, Criticality: s1ap.CriticalityIgnore, Value: []byte{0xab}}},
	}}}, released(IE(9000, Ignore, 0xab)))
}

func TestPathThroughAListOfIEs(t *testing.T) {
	for want, b := range map[string][]byte{
		"[1] at octet 33: truncated":                          released(erab(5), IE(15, Ignore)),
		"[1].IE9000 at octet 29: unknown: criticality reject": released(erab(5), IE(9000, Reject, 0)),
	} {
		_, err := s1ap.Unmarshal(b)
		Same(t, "error", "s1ap: ERABReleaseResponse.ERABReleaseListBearerRelComp"+want, fmt.Sprint(err))
	}
	_, err := (&s1ap.ERABReleaseResponse{ERABFailedToReleaseList: s1ap.ERABList{{ERABID: 5}}}).MarshalBinary()
	Same(t, "error", "s1ap: ERABReleaseResponse.ERABFailedToReleaseList[0].Cause: missing: no alternative is set", fmt.Sprint(err))
}

func TestPitfallInterSystemTypesAreExtensions(t *testing.T) {
	for value, want := range map[byte]s1ap.HandoverType{0x80: s1ap.HandoverTypeEPSTo5GS, 0x81: s1ap.HandoverTypeFiveGSToEPS} {
		b := PDU(1, 0, Reject, mmeID, enbID, IE(1, Reject, value), IE(123, Reject, 0))
		var m s1ap.HandoverCommand
		if err := m.UnmarshalBinary(b); err != nil {
			t.Fatal(err)
		}
		Same(t, "type", want, m.HandoverType)
		Encodes(t, &m, b)
	}
}

func TestFailureAsTsharkReadsIt(t *testing.T) {
	_, err := s1ap.Unmarshal(PDU(0, 0, Reject, mmeID, enbID))
	e, _ := errors.AsType[*s1ap.DecodeError](err)
	Same(t, "due", s1ap.DueFailure, e.Due)
	b, err := e.Reply.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	packet := reference.Dissect(t, "s1ap", b)[0]
	Same(t, "Handover Preparation Failure", 1, len(packet.Find("s1ap.HandoverPreparationFailure_element")))
	for field, want := range map[string][]string{
		"MME_UE_S1AP_ID": {"1"}, "ENB_UE_S1AP_ID": {"2"}, "protocol": {"1"},
		"iE_ID": {"1", "4", "104"}, "typeOfError": {"1", "1", "1"}, // Cause is missing too, but of criticality ignore
	} {
		Same(t, field, want, packet.Values("s1ap."+field))
	}
}

func TestViewFindsIDsInTheChoice(t *testing.T) {
	for value, want := range map[string]Look{
		"04 0102 80 030405": {Name: "UEContextReleaseCommand", CoreID: 0x0102, HasCore: true, RANID: 0x030405, HasRAN: true, IEs: 1},
		"50 0102":           {Name: "UEContextReleaseCommand", CoreID: 0x0102, HasCore: true, IEs: 1},
	} {
		got, err := suite.Look(PDU(0, 23, Reject, IE(99, Reject, Hex(t, value)...)))
		if err != nil {
			t.Fatal(err)
		}
		Same(t, "view", want, got)
	}
}

func TestCheckKnowsTheConditions(t *testing.T) {
	const highPriority = 0x80
	fallback, additional := IE(108, Reject, highPriority), IE(187, Ignore, 0)
	Same(t, "both", nil, s1ap.Check(PDU(0, 21, Reject, mmeID, enbID, fallback, additional)))
	Same(t, "only the condition", codec.ErrMissing, s1ap.Check(PDU(0, 21, Reject, mmeID, enbID, fallback))[0].Kind)
	Same(t, "only the IE", codec.ErrInvalid, s1ap.Check(PDU(0, 21, Reject, mmeID, enbID, additional))[0].Kind)
}

func TestMemory(t *testing.T) {
	suite.Memory(t, 25, func(n int) []byte { return released(slices.Repeat([][]byte{IE(9000, Reject)}, n)...) })
	suite.Memory(t, 6000, func(n int) []byte { return PDU(0, 21, Reject, slices.Repeat([][]byte{IE(9000, Notify)}, n)...) })
}
