package n26_test

import (
	"slices"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
)

// addBearer gives a connection a voice bearer, as a Create Bearer Request would.
func addBearer(c *n26.PDNConnection, ebi gtpv2.EBI) {
	b := c.BearerContexts[0]
	b.EBI = ebi
	b.BearerQoS.QCI = 1
	b.PGWFTEID = fteidAt(gtpv2.InterfaceS5S8PGWUser, hostUPF, 0x990+uint32(ebi))
	c.BearerContexts = append(slices.Clone(c.BearerContexts), b)
}

// TS 23.502 4.11.1.2.1 step 19.
func TestMMEReleaseSparesWhatWasAddedAfterTheMove(t *testing.T) {
	s := sceneIn5GS()
	s.arrivedInEPS(5, 6)
	addBearer(&s.atMME.PDNConnections[1], 8)
	added := s.atMME.PDNConnections[0]
	added.LinkedEBI = 9
	addBearer(&added, 9)
	added.BearerContexts = added.BearerContexts[1:]
	s.atMME.PDNConnections = append(s.atMME.PDNConnections, added)

	equal(t, "deleted", deleted(s.mme.Release(&s.atMME)), []string{"bearer 7"})
	equal(t, "kept", ebisOf(s.atMME.PDNConnections), mapping.EBIs(5, 6, 8, 9))
}

func TestMMEReleaseSparesANewBearerWithARefusedOnesEBI(t *testing.T) {
	s := sceneIn5GS()
	s.arrivedInEPS(5, 6)
	c := &s.atMME.PDNConnections[1]
	c.BearerContexts = c.BearerContexts[:1]
	addBearer(c, 7)
	equal(t, "deleted", deleted(s.mme.Release(&s.atMME)), nil)
	equal(t, "kept", ebisOf(s.atMME.PDNConnections), mapping.EBIs(5, 6, 7))
}

func TestAMFReleaseSparesWhatWasAddedAfterTheMove(t *testing.T) {
	s := sceneInEPS()
	s.arrivedIn5GS(admittedByGNB(2), 6)
	s.atAMF.Bearers.Remove(7)
	sure(0, s.atAMF.Bearers.Add(mapping.Bearer{EBI: 7, Session: 2}))
	s.establish(session(3, "edge", ngap.PDUSessionTypeIPv4, 9))
	s.atAMF.Sessions = append(s.atAMF.Sessions, n26.AMFSession{ID: 4})

	equal(t, "release", s.amf.Release(&s.atAMF), n26.AMFRelease{Cancel: []mapping.SessionID{1}})
	equal(t, "sessions", len(s.atAMF.Sessions), 3)
	equal(t, "bearers", s.ebisAtAMF(), mapping.EBIs(6, 7, 8))
}

func TestSourceAMFReleaseSparesWhatWasAddedAfterTheMove(t *testing.T) {
	s := sceneIn5GS()
	s.requestToEPS()
	sure(s.amf.HandoverCommand(&s.atAMF, acceptance(5), nil))
	sure(s.amf.ForwardRelocationCompleteAcknowledge(&s.atAMF, &gtpv2.ForwardRelocationCompleteNotification{}))
	s.establish(session(3, "edge", ngap.PDUSessionTypeIPv4, 9))

	equal(t, "released", s.amf.Release(&s.atAMF).Release, []mapping.SessionID{2})
	equal(t, "bearers", s.ebisAtAMF(), mapping.EBIs(8))
}

func TestReleaseOfAnUnansweredContextRequestFreesNothing(t *testing.T) {
	asked := n26.Relocation{Procedure: n26.IdleIn, State: n26.Preparing}
	s := sceneInEPS()
	atMME := s.atMME
	s.atMME.Relocation = asked
	equal(t, "MME's release", s.mme.Release(&s.atMME), n26.MMERelease{})
	equal(t, "MME's context", s.atMME, atMME)

	s = sceneIn5GS()
	atAMF := s.atAMF
	s.atAMF.Relocation = asked
	equal(t, "AMF's release", s.amf.Release(&s.atAMF), n26.AMFRelease{})
	equal(t, "AMF's context", s.atAMF, atAMF)
}
