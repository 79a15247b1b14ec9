package gtpu_test

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/interwork/interwork/gtpu"
)

// The JSON is as it was written when the frames were those of TS 38.415 V18.0.0.
func TestStoredContainersKeepTheirOctets(t *testing.T) {
	for stored, chain := range map[string]string{
		`{"downlinkPDUSet":{"qfi":9,"setSequenceNumber":4660,"pduSequenceNumber":86,"endOfDataBurst":2,"endPDU":true,"importance":13,"size":66051}}`: "86 03 0309 1234 56 ad 010203 00",
		`{"downlinkPDUSet":{"qfi":36,"setSequenceNumber":261,"pduSequenceNumber":7},"unknown":{"type":134,"content":"042401050700"}}`:                "86 02 042401050700",
		`{"unknown":{"type":4,"content":"042401050700"}}`:                                          "04 02 042401050700",
		`{"downlinkPDUSession":{"qfi":9,"ppi":0},"unknown":{"type":133,"content":"008902010203"}}`: "85 02 008902010203",
		`{"downlinkPDUSession":{"qfi":9,"ppi":0},"unknown":{"type":133,"content":"008903010203"}}`: "85 02 008903010203",
		`{"uplinkPDUSession":{"qfi":1},"unknown":{"type":133,"content":"10410801020304000000"}}`:   "85 03 10410801020304000000",
	} {
		var m gtpu.GPDU
		if err := json.Unmarshal([]byte(`{"teid":7,"extensions":[`+stored+`]}`), &m); err != nil {
			t.Fatal(err)
		}
		if got, want := marshal(t, throughJSON(t, &m))[11:], unhex(t, chain+"00"); !bytes.Equal(got, want) {
			t.Errorf("%s gives %x, want %x", stored, got, want)
		}
	}
}

func TestPDUSetJSONNamesItsForm(t *testing.T) {
	for form, want := range map[gtpu.PDUSetForm]string{
		gtpu.PDUSetCurrent:     `{"qfi":9,"setSequenceNumber":0,"pduSequenceNumber":0,"form":0}`,
		gtpu.PDUSetEarlierType: `{"qfi":9,"setSequenceNumber":0,"pduSequenceNumber":0,"form":1}`,
		gtpu.PDUSetSuperseded:  `{"qfi":9,"setSequenceNumber":0,"pduSequenceNumber":0}`,
	} {
		frame := gtpu.DownlinkPDUSet{QFI: 9, Form: form}
		var back gtpu.DownlinkPDUSet
		if got, err := json.Marshal(frame); err != nil || string(got) != want {
			t.Errorf("form %d gives %s, %v", form, got, err)
		}
		if err := json.Unmarshal([]byte(want), &back); err != nil || back != frame {
			t.Errorf("%s gives %+v, %v", want, back, err)
		}
	}
}
