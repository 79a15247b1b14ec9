package stored

import (
	"iter"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/pfcp"
)

// unusual yields messages with what no valid one has.
func unusual() iter.Seq2[fuzz.Protocol, []codec.Message] {
	return func(yield func(fuzz.Protocol, []codec.Message) bool) {
		_ = yield(fuzz.GTPv2, unusualGTPv2()) && yield(fuzz.PFCP, unusualPFCP()) && yield(fuzz.GTPU, unusualGTPU())
	}
}

func unusualGTPv2() []codec.Message {
	raw := gtpv2.RawIE{Type: 250, Instance: 3, Spare: 1, Value: []byte{0xab, 0xcd}}
	other, plmn := &gtpv2.OtherID{Type: 99, ID: []byte{1, 2}}, ident.MustParsePLMN("999-123")
	return []codec.Message{
		&gtpv2.UnknownMessage{Type: 25, Header: gtpv2.Header{SequenceNumber: 7, Piggybacking: true}, HasTEID: true, IEs: []gtpv2.RawIE{raw}},
		&gtpv2.DeleteBearerRequest{EBIs: []gtpv2.EBI{5, 6}, Unknown: &gtpv2.Unknown{
			IEs:        []gtpv2.UnknownIE{{RawIE: raw, Before: 2}},
			Extensions: []gtpv2.Extension{{Type: gtpv2.IETypeEBI, Instance: 1, Index: 1, Octets: []byte{0xef}}},
		}},
		&gtpv2.DeleteBearerRequest{EBIs: []gtpv2.EBI{0}, Unknown: &gtpv2.Unknown{Tolerated: []string{"EBIs"}}},
		&gtpv2.ForwardRelocationRequest{
			TargetIdentification: &gtpv2.TargetIdentification{Other: other},
			SourceIdentification: &gtpv2.SourceIdentification{TargetCell: gtpv2.CellIdentifier{PLMN: plmn}, Other: other},
			Unknown:              &gtpv2.Unknown{Missing: []string{"SenderFTEID", "MMContext"}},
		},
		&gtpv2.EchoRequest{Unknown: &gtpv2.Unknown{Missing: []string{"Recovery"}}},
	}
}

func unusualPFCP() []codec.Message {
	raw := pfcp.RawIE{Type: 40000, Value: []byte{0x7e, 0xd9, 0xab}}
	return []codec.Message{
		&pfcp.UnknownMessage{Type: 99, Header: pfcp.Header{SequenceNumber: 7, FollowOn: true}, HasSEID: true, IEs: []pfcp.RawIE{raw}},
		&pfcp.SessionModificationRequest{QueryURRs: []pfcp.QueryURR{{URRID: 1, Unknown: &pfcp.Unknown{IEs: []pfcp.UnknownIE{{RawIE: raw, Before: 1}}}}}},
		&pfcp.SessionModificationRequest{CreatePDRs: []pfcp.CreatePDR{{PDRID: 1, QERIDs: []pfcp.QERID{1, 2}, Unknown: &pfcp.Unknown{
			Extensions: []pfcp.Extension{{Type: pfcp.IETypeQERID, Index: 1, Octets: []byte{0xef}}},
		}}}},
		&pfcp.SessionModificationRequest{CreateFARs: []pfcp.CreateFAR{{FARID: 1, Unknown: &pfcp.Unknown{Tolerated: []string{"ApplyAction"}}}}},
		&pfcp.SessionModificationRequest{UpdateFARs: []pfcp.UpdateFAR{{FARID: 1, UpdateForwardingParameters: &pfcp.UpdateForwardingParameters{
			RedirectInformation: &pfcp.RedirectInformation{Type: pfcp.RedirectAddressTypePort, Port: 80, NoAddressLength: true},
		}}}},
		&pfcp.SessionModificationRequest{UpdateURRs: []pfcp.UpdateURR{{URRID: 1, ReportingTriggers: &pfcp.ReportingTriggers{PERIO: true, Length: 3}}}},
		&pfcp.HeartbeatRequest{Unknown: &pfcp.Unknown{Missing: []string{"RecoveryTimeStamp"}}},
	}
}

func unusualGTPU() []codec.Message {
	unknown := gtpu.Extension{Unknown: &gtpu.RawExtension{Type: 0x1f, Content: []byte{0xab, 0xcd}}}
	return []codec.Message{
		&gtpu.UnknownMessage{Type: 100, Header: gtpu.Header{TEID: 1, Extensions: []gtpu.Extension{unknown}}, Payload: []byte{1}},
		&gtpu.EchoRequest{Unknown: &gtpu.Unknown{IEs: []gtpu.RawIE{{Type: 200, Value: []byte{0xab}}}, Unread: []byte{0x63, 1}}},
		&gtpu.EchoResponse{Unknown: &gtpu.Unknown{Missing: []gtpu.IEType{gtpu.IETypeRecovery}, NoSequenceNumber: true, Trailer: []byte{0xff}}},
		&gtpu.TunnelStatus{Header: gtpu.Header{TEID: 1}, Unknown: &gtpu.Unknown{Grown: []gtpu.RawIE{{Type: 230, Value: []byte{0x80, 0xef}}}}},
		&gtpu.GPDU{Header: gtpu.Header{TEID: 1}, Payload: []byte{1}, Unknown: &gtpu.Unknown{SpareBit: true, EmptyExtensionChain: true, UnusedFields: 0x01020300}},
		&gtpu.EndMarker{Header: gtpu.Header{TEID: 1}, Unknown: &gtpu.Unknown{ExcessLength: 4}},
	}
}
