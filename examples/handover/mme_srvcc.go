package main

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/security"
)

// internationalE164 is the nature of address and numbering plan of a telephone number.
const internationalE164 = 0x91

// mmeSRVCC is the MME that stands between the AMF and the MSC. The MSC and the RNC, which
// it would ask over Sv, are left out.
type mmeSRVCC struct {
	*link
	amf  ident.TunnelEndpoint
	keys security.Keys // CK and IK, for the MSC
}

func (e *mmeSRVCC) receive(m codec.Message) (codec.Message, error) {
	request, ok := m.(*gtpv2.ForwardRelocationRequest)
	if !ok {
		return nil, unexpected("MME_SRVCC", m)
	}
	mapped, err := security.FromMMContext(request.MMContext)
	if err != nil {
		return nil, err
	}
	if e.keys, err = security.SRVCCKeys(mapped); err != nil {
		return nil, err
	}
	e.amf = request.SenderFTEID.Endpoint()
	return &gtpv2.ForwardRelocationResponse{
		Header:                    gtpv2.Header{TEID: e.amf.TEID, SequenceNumber: request.SequenceNumber},
		Cause:                     gtpv2.Cause{Value: gtpv2.CauseRequestAccepted},
		SenderFTEID:               new(gtpv2.NewFTEID(gtpv2.InterfaceS10N26MME, tunnel(mmeAddr, control, uint8(1)))),
		UTRANTransparentContainer: &gtpv2.FContainer{Type: gtpv2.ContainerUTRAN, Data: targetRNCToSourceRNC()},
		MSCNumber:                 &gtpv2.NodeNumber{NANPI: internationalE164, Digits: "15555550150"},
	}, nil
}

func (e *mmeSRVCC) complete() error {
	notification := &gtpv2.ForwardRelocationCompleteNotification{Header: gtpv2.Header{TEID: e.amf.TEID}}
	_, err := ask[*gtpv2.ForwardRelocationCompleteAcknowledge](e.link, e.amf.Addr(), notification)
	return err
}
