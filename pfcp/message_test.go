package pfcp_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/internal/test/tlvtest"
	"github.com/interwork/interwork/pfcp"
)

func TestEveryMessageType(t *testing.T) { wire.Messages(t) }

func TestBundling(t *testing.T) {
	sent := []pfcp.Message{
		&pfcp.SessionDeletionRequest{Header: pfcp.Header{SEID: 0x0102030405060708, SequenceNumber: 1, Priority: new(uint8(9))}},
		&pfcp.SessionModificationResponse{Header: pfcp.Header{SequenceNumber: 2}, Cause: pfcp.CauseRequestAccepted},
		&pfcp.SessionDeletionRequest{Header: pfcp.Header{SEID: 3, SequenceNumber: 3}},
	}
	b, err := pfcp.AppendDatagram(nil, sent...)
	want := tlvtest.Hex("27 36 000c 0102030405060708 00000190" +
		"25 35 0011 0000000000000000 00000200" + hexAccepted +
		"21 36 000c 0000000000000003 00000300")
	if err != nil || !bytes.Equal(b, want) {
		t.Fatalf("%x, %v; want %x", b, err, want)
	}
	sent[0].MessageHeader().FollowOn, sent[1].MessageHeader().FollowOn = true, true
	var got []pfcp.Message
	for m, err := range pfcp.UnmarshalDatagram(b) {
		if got = append(got, m); err != nil {
			t.Error(err)
		}
	}
	if diff := cmp.Diff(sent, got); diff != "" {
		t.Error(diff)
	}

	// A faulty message does not take its neighbours with it (6.5).
	broken := slices.Clone(b)
	broken[16+16+3]++
	var readable []bool
	for m, err := range pfcp.UnmarshalDatagram(broken) {
		readable = append(readable, m != nil && err == nil)
	}
	if !slices.Equal(readable, []bool{true, false, true}) {
		t.Errorf("readable: %v", readable)
	}

	if _, err := pfcp.AppendDatagram(nil, sent[0], &pfcp.VersionNotSupportedResponse{}); !errors.Is(err, codec.ErrInvalid) {
		t.Errorf("bundling a node message: %v", err)
	}
	packet := reference.Dissect(t, "pfcp", b)[0]
	for field, want := range map[string][]string{"pfcp.msg_type": {"54", "53", "54"}, "pfcp.fo_flag": {"1", "1", "0"}, "pfcp.mp": {"9"}} {
		if got := packet.Values(field); !slices.Equal(got, want) {
			t.Errorf("tshark reads %s as %v, want %v", field, got, want)
		}
	}
}

func TestPitfallEveryPDRQERAndQFISurvives(t *testing.T) {
	pdi := hexIE(2, hexIE(20, "00"), hexIE(124, "01"), hexIE(124, "02"))
	qer := func(id string) string { return hexIE(7, hexIE(109, id), hexIE(25, "00")) }
	m := decodeAs[*pfcp.SessionEstablishmentRequest](t, establish(
		hexIE(1, hexPDRID, pdi, hexIE(109, "00000003"), hexIE(109, "00000004")), hexIE(1, hexIE(56, "0002"), hexPDI),
		hexFAR, qer("00000003"), qer("00000004")))
	want := []pfcp.CreatePDR{{PDRID: 1, PDI: pfcp.PDI{QFIs: []pfcp.QFI{1, 2}}, QERIDs: []pfcp.QERID{3, 4}}, {PDRID: 2}}
	if diff := cmp.Diff(want, m.CreatePDRs) + cmp.Diff([]pfcp.CreateQER{{QERID: 3}, {QERID: 4}}, m.CreateQERs); diff != "" {
		t.Error(diff)
	}
}

func TestNullLengthRemoves(t *testing.T) {
	b := wire.Message(52, hexIE(9, hexPDRID, hexIE(109), hexIE(271)))
	got := decodeAs[*pfcp.SessionModificationRequest](t, b).UpdatePDRs[0]
	want := pfcp.UpdatePDR{PDRID: 1, Unknown: pfcp.Removal(pfcp.IETypeQERID, pfcp.IETypeTransportDelayReporting)}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if !got.Unknown.Removes(pfcp.IETypeQERID) || got.Unknown.Removes(pfcp.IETypeURRID) || (*pfcp.Unknown)(nil).Removes(pfcp.IETypeQERID) {
		t.Errorf("%+v", got.Unknown)
	}
}

func TestTwoRowsOfOneType(t *testing.T) {
	b := tlvtest.Hex(hexIE(8, hexPDRID, hexIE(21, "01 00000001 c0000201"), hexIE(21, "01 00000002 c0000202 ff")))
	var pdr pfcp.CreatedPDR
	if err := pdr.UnmarshalBinary(b); err != nil || pdr.LocalFTEID.TEID != 1 || pdr.RedundantLocalFTEID.TEID != 2 {
		t.Fatalf("%+v, %v", pdr, err)
	}
	if got, err := pdr.MarshalBinary(); err != nil || !bytes.Equal(got, b) {
		t.Errorf("%x, %v; want %x", got, err, b)
	}
}

func TestEncodingRefuses(t *testing.T) {
	huge := []pfcp.RawIE{{Value: make([]byte, 1<<16)}}
	for want, m := range map[string]pfcp.Message{
		"SessionModificationRequest.CreatePDRs[0].PDI.QFIs[1] -1 invalid": &pfcp.SessionModificationRequest{
			CreatePDRs: []pfcp.CreatePDR{{PDI: pfcp.PDI{QFIs: []pfcp.QFI{63, 64}}}},
		},
		"SessionReportRequest.DownlinkDataReport.PDRIDs -1 missing": &pfcp.SessionReportRequest{ReportType: pfcp.ReportType{DLDR: true}, DownlinkDataReport: &pfcp.DownlinkDataReport{}},
		"HeartbeatRequest.RecoveryTimeStamp -1 invalid":             &pfcp.HeartbeatRequest{},
		"SessionDeletionResponse.Cause -1 invalid":                  &pfcp.SessionDeletionResponse{},
		"SessionDeletionRequest.Unknown -1 over the limit":          &pfcp.SessionDeletionRequest{Unknown: &pfcp.Unknown{IEs: []pfcp.UnknownIE{{RawIE: huge[0]}}}},
		"UnknownMessage.IEs[0] -1 over the limit":                   &pfcp.UnknownMessage{IEs: huge},
	} {
		tlvtest.WantRefusal(t, m, want)
	}
}
