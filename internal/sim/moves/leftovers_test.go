package moves_test

import (
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/security"
)

// What one procedure leaves behind must not spoil the next.

// TS 33.501 8.3.2 and 8.5.2: the UE deletes a mapped context when it leaves, and keeps a native one.
func TestMappedKeysGoWhenTheUELeaves5GS(t *testing.T) {
	n := in5GS(t)
	equal(t, "native key", n.complete(n.handover).AMF.Security.KAMF, security5GS().KAMF)

	n = inEPS(t)
	n.complete(n.handover)
	n.MME = arrivingAtMME()
	equal(t, "mapped context", n.complete(n.handover).AMF.Security, security.Context5GS{})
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
			request := *every[*gtpv2.CreateSessionRequest](n.complete(n.handover))[0]
			request.LinkedEBI, request.BearerContexts[0].EBI = &c.ebi, c.ebi
			if c.withTEID {
				request.TEID = n.SGW.S11.TEID
			}
			before := n.SGW
			response, _, err := n.sgw.CreateSessionResponse(&n.SGW, &request)
			sure(response, err)
			var got []int
			for _, s := range n.SGW.Sessions {
				got = append(got, len(s.Bearers))
			}
			equal(t, "bearers", got, c.want)
			equal(t, "an earlier copy", before.Sessions[1].Bearers[1].EBI, 7)
		})
	}
}
