package ngap_test

import (
	"encoding/json"
	"errors"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	. "github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/ngap"
)

// TestStoredForm pins the JSON of everything that the vectors' values do not show. It is a stored format.
func TestStoredForm(t *testing.T) {
	const ids = `"AMF-UE-NGAP-ID":1,"RAN-UE-NGAP-ID":2,`
	cancel := handoverCancel(amfID, ranID, cancelled)
	for want, b := range map[string][]byte{
		`{` + ids + `"Cause":{"radioNetwork":108}}`: handoverCancel(amfID, ranID, IE(15, Ignore, 0x17, 0xe0)),
		`{` + ids + `"Cause":{"unknown":{"ies":[{"index":0,"id":9000,"criticality":"ignore","value":"ab"}]}}}`: handoverCancel(
			amfID, ranID, IE(15, Ignore, append([]byte{0xa0}, IE(9000, Ignore, 0xab)...)...)),
		// Three additions, of which the second is present: 0 000010, 010.
		`{` + ids + `"Cause":{"radioNetwork":"handover-cancelled"},"unknown":{"members":[{"index":1,"value":"cd"}],"memberCount":3}}`: slices.Concat(
			[]byte{0, 10, 0, 0x19, 0x80}, cancel[5:], []byte{0x04, 0x80, 0x01, 0xcd}),
		`{"type":"successful-outcome","procedureCode":250,"criticality":"ignore","value":"000000"}`: PDU(1, 250, Ignore),
		`{"type":4,"procedureCode":0,"criticality":"reject","value":"ef"}`:                          {0x81, 0x01, 0xef},
		// Two private IEs: local 7, and 1.3.6.1.4.1.300 in BER.
		`{"privateIEs":[{"id":{"local":7},"criticality":"ignore","value":"ab"},{"id":{"global":"1.3.6.1.4.1.300"},"criticality":"notify","value":"cd"}]}`: Hex(t,
			"00 1f 40 15 00 0001  00 0007 40 01ab  80 07 2b06010401822c 80 01cd"),
		// A transfer that does not decode stays hex.
		`{` + ids + `"PDUSessionResourceSetupListSURes":[{"pDUSessionID":1,"pDUSessionResourceSetupResponseTransfer":"ff"}]}`: PDU(1, 29, Reject,
			IE(10, Ignore, 0, 1), IE(85, Ignore, 0, 2), IE(75, Ignore, 0, 0, 1, 1, 0xff)),
	} {
		m, err := ngap.Unmarshal(b)
		if m == nil {
			t.Fatalf("%s: %v", want, err)
		}
		text, err := json.Marshal(m)
		if err != nil {
			t.Fatal(err)
		}
		Same(t, "JSON", want, string(text))
		stored, _ := ngap.NewMessage(m.MessageName())
		if err := json.Unmarshal([]byte(want), stored); err != nil {
			t.Fatal(err)
		}
		Encodes(t, stored, b)
	}
}

func TestPrivateMessageAsTsharkReadsIt(t *testing.T) {
	b, err := (&ngap.PrivateMessage{PrivateIEs: ngap.PrivateIEs{
		{ID: ngap.PrivateIEID{Local: new(uint16(300))}, Value: []byte{1}},
		{ID: ngap.PrivateIEID{Global: new(ngap.PrivateIEIDGlobal("2.999.5"))}, Value: []byte{2}},
	}}).MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	packet := reference.Dissect(t, "ngap", b)[0]
	Same(t, "local", []string{"300"}, packet.Values("ngap.local"))
	Same(t, "global", []string{"2.999.5"}, packet.Values("ngap.global"))
}

func TestMissingIESurvivesJSON(t *testing.T) {
	m, _ := decodeError(t, handoverCancel(ranID, cancelled))
	text, err := json.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	Same(t, "JSON", `{"RAN-UE-NGAP-ID":2,"Cause":{"radioNetwork":"handover-cancelled"}}`, string(text))
	stored := new(ngap.HandoverCancel)
	if err := json.Unmarshal(text, stored); !errors.Is(err, codec.ErrMissing) {
		t.Errorf("reading it gives %v", err)
	}
	Same[ngap.Message](t, "stored", m, stored)
}

func TestJSONIsReadStrictly(t *testing.T) {
	for text, want := range map[string]string{
		`null`:                          "AMFConfigurationUpdate: invalid: `null`, want an object",
		`{"amfname":"a"}`:               `AMFConfigurationUpdate: unknown: key "amfname", which should be written "AMFName"`,
		`{"AMFName":"a","AMFName":"b"}`: `AMFConfigurationUpdate.AMFName: repeated: key "AMFName"`,
		`{"RelativeAMFCapacity":256}`:   "AMFConfigurationUpdate.RelativeAMFCapacity: invalid: `256`, want a whole number from 0 to 255",
		`{"ServedGUAMIList":[{}]}`:      `AMFConfigurationUpdate.ServedGUAMIList[0].GUAMI: missing: key "gUAMI"`,
		`{"ServedGUAMIList":[{"gUAMI":{"pLMNIdentity":"9919"}}]}`: `AMFConfigurationUpdate.ServedGUAMIList[0].GUAMI.PLMNIdentity: invalid: "9919", want 6 hex digits`,
		`{"ServedGUAMIList":[{"gUAMI":{"aMFSetID":"03f9"}}]}`:     `AMFConfigurationUpdate.ServedGUAMIList[0].GUAMI.AMFSetID: invalid: "03f9" is not 10 bits, left-aligned`,
		`{"ServedGUAMIList":[{"GUAMIType":"other"}]}`:             "AMFConfigurationUpdate.ServedGUAMIList[0].GUAMIType: invalid: `\"other\"`, want an identifier of the enumeration, such as \"native\"",
	} {
		err := json.Unmarshal([]byte(text), new(ngap.AMFConfigurationUpdate))
		if err == nil || err.Error() != "ngap: "+want {
			t.Errorf("%s gives %v, want %s", text, err, want)
		}
	}
}
