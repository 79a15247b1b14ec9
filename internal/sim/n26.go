package sim

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
)

// This file has what the AMF and the MME do alike on N26.

func (l *link) n26Endpoint() ident.TunnelEndpoint {
	if given := l.N26[l.role]; given.IsValid() {
		return given
	}
	return l.tunnel(control, 1)
}

// knownLocally is what a target knows of a UE before it comes.
func (l *link) knownLocally() (u n26.Subscriber) {
	if l.LocalZone {
		u.TimeZone = l.Subscriber.TimeZone
	}
	return u
}

func accepted() gtpv2.Cause { return gtpv2.Cause{Value: gtpv2.CauseRequestAccepted} }

func refused(response *gtpv2.ForwardRelocationResponse) bool {
	return response != nil && !response.Cause.Value.IsAcceptance()
}

func relocationFailure(request *gtpv2.ForwardRelocationRequest) *gtpv2.ForwardRelocationResponse {
	return &gtpv2.ForwardRelocationResponse{
		Header: gtpv2.Header{TEID: request.SenderFTEID.TEID, SequenceNumber: request.SequenceNumber},
		Cause:  gtpv2.Cause{Value: gtpv2.CauseRelocationFailure},
	}
}

// reject answers a Forward Relocation Request after a step's error. Only a copy of the
// request in progress gets no answer.
func (l *link) reject(x *Exchange, r n26.Relocation, err error) {
	rejection := l.refusal(err)
	if rejection == nil && r.State == n26.Cancelled {
		rejection = r.Rejection()
	}
	l.reply(x, rejection)
}

// targetRefused gives the result of ForwardRelocationRejection the form of a step's error,
// since the node does the same after both.
func targetRefused(rejection *gtpv2.ForwardRelocationResponse, err error) error {
	if err != nil {
		return err
	}
	return &n26.Error{Fault: &codec.Error{Kind: n26.ErrRejected, Protocol: "n26", Detail: "by the target RAN node"}, Reply: rejection}
}

func acceptedContext(header gtpv2.Header) *gtpv2.ContextAcknowledge {
	return &gtpv2.ContextAcknowledge{Header: header, Cause: accepted(), Indication: &gtpv2.Indication{SGWCI: true}}
}

// without returns a copy of a list less some items. Contexts share their lists with messages.
func without[S ~[]E, E any](list S, drop func(E) bool) S {
	return slices.DeleteFunc(slices.Clone(list), drop)
}
