package n26_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
)

// TS 23.502 4.11.1.2.2.3 step 13: what cannot move is released, and the rest moves.
func TestFaultInAnMMEsOwnConnectionCostsOnlyThat(t *testing.T) {
	type connections = []n26.PDNConnection
	for name, c := range map[string]struct {
		spoil   func(connections)
		moved   []gtpv2.EBI
		deleted []string
	}{
		"no APN": {
			func(c connections) { c[0].APN = "" },
			[]gtpv2.EBI{6, 7}, []string{"connection 5 OI", "connection 6 SI"},
		},
		"no bearers": {
			func(c connections) { c[0].BearerContexts = nil },
			[]gtpv2.EBI{6, 7}, []string{"connection 5 OI", "connection 6 SI"},
		},
		"a default bearer with no SGW": {
			func(c connections) { c[1].BearerContexts[0].SGWFTEID = gtpv2.FTEID{} },
			[]gtpv2.EBI{5}, []string{"connection 6 OI", "connection 5 SI"},
		},
		"a dedicated bearer with no SGW": {
			func(c connections) { c[1].BearerContexts[1].SGWFTEID = gtpv2.FTEID{} },
			[]gtpv2.EBI{5, 6}, []string{"all SI"},
		},
		"a dedicated bearer with no PGW": {
			func(c connections) { c[1].BearerContexts[1].PGWFTEID = nil },
			[]gtpv2.EBI{5, 6}, []string{"all SI"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := sceneInEPS()
			c.spoil(s.atMME.PDNConnections)
			var want mapping.EBISet
			for _, ebi := range c.moved {
				want |= mapping.EBIs(mapping.EBI(ebi))
			}
			request, err := s.mme.ForwardRelocationRequest(&s.atMME, s.requiredTo5GS())
			if err != nil {
				t.Fatal(err)
			}
			equal(t, "offered", ebisOf(request.PDNConnections), want)
			equal(t, "warnings", len(s.warnings), 1)
			sure(s.mme.HandoverCommand(&s.atMME, acceptance(c.moved...), nil))
			sure(s.mme.ForwardRelocationCompleteAcknowledge(&s.atMME, &gtpv2.ForwardRelocationCompleteNotification{}))
			equal(t, "deleted", deleted(s.mme.Release(&s.atMME)), c.deleted)
		})
	}
}

// Release would delete the wrong connection at its PGW, or name none.
func TestMMEMovesNoUEWhoseConnectionsItCannotName(t *testing.T) {
	for linked, kind := range map[gtpv2.EBI]codec.Kind{0: codec.ErrInvalid, 5: codec.ErrRepeated} {
		s := sceneInEPS()
		s.atMME.PDNConnections[1].LinkedEBI = linked
		_, err := s.mme.ForwardRelocationRequest(&s.atMME, s.requiredTo5GS())
		_ = refusal(t, err, kind)
	}
}

// onlyConnection leaves the MME its first connection, so that a fault in that leaves none.
func onlyConnection(s *scene) *n26.PDNConnection {
	s.atMME.PDNConnections = s.atMME.PDNConnections[:1]
	return &s.atMME.PDNConnections[0]
}
