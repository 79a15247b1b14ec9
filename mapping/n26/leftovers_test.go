package n26_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/security"
)

// What one procedure leaves behind must not spoil the next.

// TS 33.501 8.3.2 and 8.5.2: the UE deletes a mapped context when it leaves, and keeps a native one.
func TestMappedKeysGoWhenTheUELeaves5GS(t *testing.T) {
	n := in5GS(t)
	equal(t, "native key", n.complete(n.handoverToEPS).AMF.Security.KAMF, keyFrom(0))

	n = inEPS(t)
	n.complete(n.handoverTo5GS)
	n.MME = arrivingAtMME()
	equal(t, "mapped context", n.complete(n.handoverToEPS).AMF.Security, security.Context5GS{})
}

func TestNativeKeysOutliveAHandoverThatEndsBeforeItMapsAny(t *testing.T) {
	n := inEPS(t)
	n.AMF.Security = security5GS()
	sure(n.amf.CreateRequests(&n.AMF, sure(n.mme.ForwardRelocationRequest(&n.MME, n.enbRequires()))))
	equal(t, "context", n.complete(n.cancelAtENB).AMF.Security, security5GS())
}

// TS 29.502 5.2.2.2.3, note 2. The AMF never learnt of the sessions, so it cancels none.
func TestSMFTakesAHandoverAfterOneThatWasAbandoned(t *testing.T) {
	n := inEPS(t)
	source := n.MME
	n.complete(func() {
		n.create(sure(n.amf.CreateRequests(&n.AMF, sure(n.mme.ForwardRelocationRequest(&source, n.enbRequires())))))
	})
	n.amf.Release(&n.AMF)
	equal(t, "bearers", bearersAtAMF(n.complete(n.handoverTo5GS)), mapping.EBIs(5, 6, 7))
}

func TestSessionsAtTheSGWAreFreedIfTheENBIsNeverAsked(t *testing.T) {
	n := in5GS(t)
	n.complete(func() {
		responses := n.createSessions(try(n.mme.CreateSessionRequests(&n.MME, n.amfRequests())).on(n))
		n.MME.SGW = responses[0].SenderFTEID.Endpoint()
	})
	equal(t, "sessions", len(n.complete(n.cancelAtGNB).SGW.Sessions), 0)
}

// TS 29.274 7.2.1.
func TestCreateSessionReplacesWhatItCollidesWith(t *testing.T) {
	for _, c := range []struct {
		name     string
		withTEID bool
		ebi      gtpv2.EBI
		want     []int // bearers in each session
	}{
		{"a default bearer", true, 6, []int{1, 1}},
		{"a dedicated bearer", true, 7, []int{1, 1, 1}},
		{"a dedicated bearer, with a TEID of zero", false, 7, []int{1, 1}},
	} {
		t.Run(c.name, func(t *testing.T) {
			n := in5GS(t)
			request := *every[*gtpv2.CreateSessionRequest](n.complete(n.handoverToEPS))[0]
			request.LinkedEBI, request.BearerContexts[0].EBI = &c.ebi, c.ebi
			if c.withTEID {
				request.TEID = n.SGW.S11.TEID
			}
			before := n.SGW
			n.complete(func() { n.createSessions([]*gtpv2.CreateSessionRequest{&request}) })
			var got []int
			for _, s := range n.SGW.Sessions {
				got = append(got, len(s.Bearers))
			}
			equal(t, "bearers", got, c.want)
			equal(t, "an earlier copy", before.Sessions[1].Bearers[1].EBI, 7)
		})
	}
}
