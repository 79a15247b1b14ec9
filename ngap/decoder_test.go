package ngap_test

import (
	"bytes"
	"errors"
	"runtime"
	"testing"

	"github.com/interwork/interwork/codec"
	. "github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/ngap"
)

// threeSessions returns a Handover Request, whose sessions differ in their TEIDs, and its PDU.
func threeSessions(t *testing.T) (*ngap.HandoverRequest, []byte) {
	t.Helper()
	request, err := handoverRequest()
	if err != nil {
		t.Fatal(err)
	}
	for id := range byte(2) {
		session := request.PDUSessionResourceSetupListHOReq[0]
		transfer, err := session.HandoverRequestTransfer.Decode()
		if err != nil {
			t.Fatal(err)
		}
		transfer.ULNGUUPTNLInformation.GTPTunnel.GTPTEID[0] = id + 1
		if session.HandoverRequestTransfer, err = transfer.Encode(); err != nil {
			t.Fatal(err)
		}
		request.PDUSessionResourceSetupListHOReq = append(request.PDUSessionResourceSetupListHOReq, session)
	}
	b, err := request.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return request, b
}

func TestDecoderReadsTransfersBesideTheirMessage(t *testing.T) {
	want, b := threeSessions(t)
	var d ngap.Decoder
	var request *ngap.HandoverRequest
	var transfers [3]*ngap.PDUSessionResourceSetupRequestTransfer
	allocations := testing.AllocsPerRun(3, func() {
		m, err := d.Decode(b)
		if err != nil {
			t.Fatal(err)
		}
		request = m.(*ngap.HandoverRequest)
		for i, session := range request.PDUSessionResourceSetupListHOReq {
			if transfers[i], err = session.HandoverRequestTransfer.DecodeWith(&d); err != nil {
				t.Fatal(err)
			}
		}
	})
	Same(t, "allocations", 0, allocations)
	Same(t, "message after its transfers were read", want, request)
	for i, session := range want.PDUSessionResourceSetupListHOReq {
		Encodes(t, transfers[i], session.HandoverRequestTransfer)
	}
}

func TestDecodeValue(t *testing.T) {
	var d ngap.Decoder
	b := []byte{0x04, 0x00} // radio network, item 16
	want := &ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkHandoverDesirableForRadioReason)}
	for _, decoder := range []*ngap.Decoder{&d, nil} {
		got, err := ngap.DecodeValue[ngap.Cause](decoder, b)
		Same(t, "error", nil, err)
		Same(t, "cause", want, got)
		if got, err = ngap.DecodeValue[ngap.Cause](decoder, b[:1]); got != nil || !errors.Is(err, codec.ErrTruncated) {
			t.Errorf("cut short: got %v and %v", got, err)
		}
	}
	Same(t, "allocations", 0, testing.AllocsPerRun(3, func() {
		d.Reset()
		_, _ = ngap.DecodeValue[ngap.Cause](&d, b)
	}))
}

func TestDecoderThatIsNeverReset(t *testing.T) {
	request, _ := threeSessions(t)
	sessions := request.PDUSessionResourceSetupListHOReq
	var d ngap.Decoder
	first, _ := sessions[0].HandoverRequestTransfer.DecodeWith(&d)
	before := LiveHeap()
	for range 100_000 { // which take over 50 MB
		if _, err := sessions[1].HandoverRequestTransfer.DecodeWith(&d); err != nil {
			t.Fatal(err)
		}
	}
	if held := LiveHeap() - before; held > 20<<20 {
		t.Errorf("the Decoder holds %d bytes", held)
	}
	runtime.KeepAlive(&d)
	Encodes(t, first, sessions[0].HandoverRequestTransfer)
}

func TestDecoderReadsAPDUThatItsLastMessageCarried(t *testing.T) {
	// A Handover Required with the UE's IDs and nothing else, whose error needs the input a second time.
	inner := Hex(t, "000c000f000002000a00020001005500020002")
	outer, err := (&ngap.RerouteNASRequest{NGAPMessage: inner}).MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	var d ngap.Decoder
	m, err := d.Decode(outer)
	if err != nil {
		t.Fatal(err)
	}
	carried := m.(*ngap.RerouteNASRequest).NGAPMessage
	_, err = d.Decode(carried)
	e, ok := errors.AsType[*ngap.DecodeError](err)
	if !ok || e.Due != ngap.DueFailure || !bytes.Equal(carried, inner) {
		t.Errorf("got %v, and the input is now %x", err, carried)
	}
}
