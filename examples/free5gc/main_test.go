package main

import (
	"encoding/hex"
	"errors"
	"strings"
	"testing"

	free5gc "github.com/free5gc/ngap"
	"github.com/free5gc/ngap/ngapType"

	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping/n26"
)

func handoverRequired() *ngapType.NGAPPDU {
	return must(free5gc.Decoder(must(hex.DecodeString(fromGNB))))
}

func TestRequestAsTsharkReadsIt(t *testing.T) {
	// A change made in free5gc's types has to arrive.
	pdu := handoverRequired()
	for _, ie := range pdu.InitiatingMessage.Value.HandoverRequired.ProtocolIEs.List {
		if target := ie.Value.TargetID; target != nil {
			target.TargeteNBID.SelectedEPSTAI.EPSTAC.Value = []byte{0x12, 0x34}
		}
	}
	amf, ue := sampleAMF()
	request, err := relocate(amf, ue, pdu, 7, sampleSMF)
	if err != nil {
		t.Fatal(err)
	}
	p := reference.Dissect(t, "gtpv2", request)[0]
	if p.Malformed() {
		t.Errorf("malformed: %x", request)
	}
	for field, want := range map[string]string{
		"gtpv2.message_type": "133", "gtpv2.seq": "0x000007", "e212.imsi": "999123000000001",
		"gtpv2.macro_enodeb_id": "0x0e0b01", "gtpv2.tai_tac": "0x1234", "gtpv2.CauseRadioNetwork": "17",
		"gtpv2.apn": "internet.mnc123.mcc999.gprs", "gtpv2.bearer_qos_label_qci": "9", "s1ap.CellIdentity": "0x0e0b0101",
		"gtpv2.mm_context_kasme": "11f08686ced80f89147f9de3023c4696826642484d2a97e9f824b4c4d55444cd",
	} {
		if got := strings.ReplaceAll(strings.Join(p.Values(field), " "), ":", ""); got != want {
			t.Errorf("%s is %q, want %q", field, got, want)
		}
	}
}

func TestFree5gcReadsTheRefusal(t *testing.T) {
	amf, ue := sampleAMF()
	_, err := relocate(amf, ue, handoverRequired(), 1, func(n26.RetrieveRequest) ([]byte, error) { return nil, errors.New("no answer") })
	refusal, ok := errors.AsType[*n26.Error](err)
	if !ok || refusal.Reply == nil {
		t.Fatalf("got %v, want an error with a reply", err)
	}
	reply := must(free5gc.Decoder(must(refusal.Reply.MarshalBinary())))
	if reply.UnsuccessfulOutcome == nil || reply.UnsuccessfulOutcome.Value.HandoverPreparationFailure == nil {
		t.Errorf("got %+v, want a Handover Preparation Failure", reply)
	}
}
