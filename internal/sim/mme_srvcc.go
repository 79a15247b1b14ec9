package sim

import (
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

func (e *mmeSRVCC) receive(x *Exchange) {
	request, ok := x.Message.(*gtpv2.ForwardRelocationRequest)
	if !ok {
		e.unexpected(x)
		return
	}
	mapped, err := security.FromMMContext(request.MMContext)
	if err == nil {
		e.keys, err = security.SRVCCKeys(mapped)
	}
	if !e.ok(err) {
		e.reply(x, relocationFailure(request))
		return
	}
	e.amf = request.SenderFTEID.Endpoint()
	e.reply(x, &gtpv2.ForwardRelocationResponse{
		Header:                    gtpv2.Header{TEID: e.amf.TEID, SequenceNumber: request.SequenceNumber},
		Cause:                     accepted(),
		SenderFTEID:               new(gtpv2.NewFTEID(gtpv2.InterfaceS10N26MME, e.n26Endpoint())),
		UTRANTransparentContainer: &gtpv2.FContainer{Type: gtpv2.ContainerUTRAN, Data: targetRNCToSourceRNC()},
		MSCNumber:                 &gtpv2.NodeNumber{NANPI: internationalE164, Digits: "15555550150"},
	})
}

func (e *mmeSRVCC) complete() {
	e.gnb.serving, e.gnb.source, e.core = nil, sourceState{}, 0
	clear(e.UE.Sessions)
	e.request(AMF, &gtpv2.ForwardRelocationCompleteNotification{Header: gtpv2.Header{TEID: e.amf.TEID}})
}
