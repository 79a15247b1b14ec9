package moves_test

import (
	"errors"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/s1ap"
)

// The conditions and notes of the message tables, which the usual run does not reach.

func (n *network) withUPIntegrity() *network {
	n.amf.UPIntegrity, n.mme.UPIntegrity = true, true
	n.AMF.NetworkCapability = []byte{0xe0, 0x61}
	return n
}

// TS 29.274 table 7.2.7-1. By its note 18 the PGW takes a flag that is absent as support withdrawn.
func TestModifyBearerRequestTellsThePGWWhatEPSSupports(t *testing.T) {
	for name, c := range map[string]struct {
		run      func(*network)
		requests int
	}{"handover": {(*network).handover, 2}, "idle": {(*network).idle, 1}} {
		t.Run(name, func(t *testing.T) {
			n := in5GS(t, requiresIntegrity(internet())).withUPIntegrity()
			n.AMF.TimeZone = &gtpv2.UETimeZone{}
			n.complete(func() { c.run(n) })
			requests := every[*gtpv2.ModifyBearerRequest](n)
			equal(t, "requests", len(requests), c.requests)
			for _, m := range requests {
				equal(t, "indication", m.Indication, &gtpv2.Indication{EPCOSI: true, UPIPSI: true})
				equal(t, "IMSI", m.IMSI, new(subscriber().IMSI))
			}
			equal(t, "time zone on S5", requests[len(requests)-1].UETimeZone, &gtpv2.UETimeZone{})
		})
	}
}

// TS 23.502 4.11.1.2.1 step 14a: the AMF knows the MME's support only by configuration.
func TestSessionThatRequiresIntegrityNeverRunsWithoutIt(t *testing.T) {
	n := in5GS(t, internet(), requiresIntegrity(ims())).withUPIntegrity()
	n.mme.UPIntegrity = false
	err := n.fails(n.handover, n26.ErrNotTransferable)
	equal(t, "E-RABs", len(only[*s1ap.HandoverRequest](n).ERABToBeSetupListHOReq), 1)
	equal(t, "the PGW's cause", err.Cause.Value, gtpv2.CauseServiceNotSupported)
	// The SGW has dropped what the PGW refused, and the AMF has the SMF release it.
	equal(t, "the SGW's cause", n.fails(n.release, codec.ErrInvalid).Cause.Value, gtpv2.CauseContextNotFound)
	equal(t, "deletions", deletions(n), []string{"connection 6"})
	equal(t, "left at the MME", bearersAtMME(n), mapping.EBIs(5))
	equal(t, "left at the SGW", len(n.SGW.Sessions), 1)
	equal(t, "left at the SMF", n.SMF[2], n26.SMFContext{})
}

// TS 29.274 tables 7.2.8-1 and 7.2.8-2.
func TestModifyBearerResponseHasWhatMMEAndSGWLack(t *testing.T) {
	sm := internet()
	sm.APNRestriction, sm.ChargingID = 3, new(gtpv2.ChargingID(0xc4a6))
	n := in5GS(t, sm)
	n.alter = altering(func(m *gtpv2.ModifyBearerResponse) {
		if m.TEID != n.MME.S11.TEID {
			m.ChangeReportingAction = new(gtpv2.ChangeReportingAction(6))
		}
	})
	responses := every[*gtpv2.ModifyBearerResponse](n.complete(n.handover))
	s5, s11 := responses[0], responses[1]
	equal(t, "APN restriction", []*gtpv2.APNRestriction{s5.APNRestriction, s11.APNRestriction}, []*gtpv2.APNRestriction{&sm.APNRestriction, &sm.APNRestriction})
	equal(t, "charging ID", []*gtpv2.ChargingID{s5.BearerContexts[0].ChargingID, s11.BearerContexts[0].ChargingID}, []*gtpv2.ChargingID{sm.ChargingID, nil})
	equal(t, "reporting", s11.ChangeReportingAction, new(gtpv2.ChangeReportingAction(6)))
}

func bearerLists(m *gtpv2.ModifyBearerRequest) (lists [2]mapping.EBISet) {
	for _, b := range m.BearerContexts {
		lists[0] |= mapping.EBIs(mapping.EBI(b.EBI))
	}
	for _, b := range m.BearerContextsToRemove {
		lists[1] |= mapping.EBIs(mapping.EBI(b.EBI))
	}
	return lists
}

// TS 29.274 table 7.2.2-2, note 1.
func TestBearerThatTheSGWRefusesIsRemoved(t *testing.T) {
	n := in5GS(t, ims())
	n.alter = altering(func(m *gtpv2.CreateSessionResponse) {
		m.BearerContexts[1].Cause.Value, m.BearerContexts[1].S1USGWFTEID = gtpv2.CauseNoResourcesAvailable, nil
	})
	n.complete(n.handover)
	equal(t, "E-RABs", len(only[*s1ap.HandoverRequest](n).ERABToBeSetupListHOReq), 1)
	equal(t, "to modify and to remove", bearerLists(every[*gtpv2.ModifyBearerRequest](n)[0]), [2]mapping.EBISet{mapping.EBIs(5), mapping.EBIs(6)})
	equal(t, "deactivated", only[*gtpv2.DeleteBearerCommand](n).BearerContexts, []gtpv2.DeleteBearerCommandBearerContext{{EBI: 6}})
	equal(t, "kept", bearersAtMME(n), mapping.EBIs(5))
}

// TS 29.274 table 7.2.7-1, notes 2 and 11. The AMF takes the MME to have 15 bearers.
func TestBearerThatTheMMECannotServeIsRemovedAtThePGW(t *testing.T) {
	for name, run := range map[string]func(*network){"handover": (*network).handover, "idle": (*network).idle} {
		t.Run(name, func(t *testing.T) {
			n := in5GS(t, ims())
			n.amf.Policy.FifteenBearers = true
			for _, table := range []*mapping.BearerTable{&n.AMF.Bearers, &n.SMF[2].Bearers} {
				b := table.Remove(6)[0]
				if b.EBI = 1; table.Add(b) != nil {
					t.Fatal("EBI 1 is not free")
				}
			}
			n.SMF[2].BearerUplinks[1] = at(hostUPF, 0x551)
			requests := every[*gtpv2.ModifyBearerRequest](n.complete(func() { run(n) }))
			equal(t, "on S5", bearerLists(requests[len(requests)-1]), [2]mapping.EBISet{mapping.EBIs(1, 5)})
			equal(t, "deactivated", only[*gtpv2.DeleteBearerCommand](n).BearerContexts, []gtpv2.DeleteBearerCommandBearerContext{{EBI: 1}})
			equal(t, "kept", bearersAtMME(n), mapping.EBIs(5))
		})
	}
}

// TS 36.413 8.4.2.2 keeps the IE for HeNB gateways and donor eNBs.
func TestHandoverRequestHasNoGUMMEI(t *testing.T) {
	n := in5GS(t)
	equal(t, "GUMMEI", only[*s1ap.HandoverRequest](n.complete(n.prepareHandover)).GUMMEIID, nil)
}

// TS 29.274 tables 7.3.1-1 and 7.3.1-2.
func TestMMESendsNoIEThatIsForAnotherMME(t *testing.T) {
	n := in5GS(t, requiresIntegrity(internet())).withUPIntegrity().withSRVCC().settleInEPS()
	n.MME.PDNConnections[0].LocalHomeNetworkID = new(gtpv2.FQDN("lhn.example.net"))
	n.withSRVCC().AMF.CMSISDN = "15555550177"
	m := only[*gtpv2.ForwardRelocationRequest](n.complete(n.handover))
	equal(t, "SRVCC", []bool{m.STNSR != nil, m.CMSISDN != nil, m.AdditionalMMContextForSRVCC != nil}, []bool{false, false, false})
	equal(t, "connection", []bool{m.PDNConnections[0].UPSecurityPolicy != nil, m.PDNConnections[0].LocalHomeNetworkID != nil}, []bool{false, false})
	equal(t, "what the AMF had", n.AMF.CMSISDN, "15555550177")
}

// TS 29.274 table 7.3.16-1.
func TestUnauthenticatedIMSIDoesNotNameTheUE(t *testing.T) {
	n := in5GS(t)
	n.AMF.Unauthenticated = true
	n.complete(n.askTarget)
	request := sure(n.amf.RelocationCancelRequest(&n.AMF, nil))
	request.MEI = new(gtpv2.MEI("3520990017614923"))
	if _, err := n.mme.RelocationCancelResponse(&n.MME, request); !errors.Is(err, n26.ErrUnexpected) {
		t.Errorf("with another UE's MEI got %v", err)
	}
	request.MEI = &n.AMF.MEI
	equal(t, "with its own", sure(n.mme.RelocationCancelResponse(&n.MME, request)).Cause.Value, gtpv2.CauseRequestAccepted)
}

func TestSecondRelocationRequestIsRefusedButARepeatIsNot(t *testing.T) {
	n := in5GS(t)
	n.complete(n.askTarget)
	request := *only[*gtpv2.ForwardRelocationRequest](n)
	again := func() {
		_, err := n.mme.CreateSessionRequests(&n.MME, &request)
		n.stop = n.check(err)
	}
	equal(t, "reply to a repeat", n.fails(again, n26.ErrUnexpected).Reply, nil)
	request.SequenceNumber++
	reply, _ := n.fails(again, n26.ErrUnexpected).Reply.(*gtpv2.ForwardRelocationResponse)
	equal(t, "reply to another", reply, &gtpv2.ForwardRelocationResponse{
		Header: gtpv2.Header{TEID: 0x100, SequenceNumber: 0x5ea}, Cause: gtpv2.Cause{Value: gtpv2.CauseRelocationFailure},
	})
}

func barring(plmn ident.PLMN, a mapping.Access) mapping.Restrictions {
	return mapping.Restrictions{Barred: map[ident.PLMN]mapping.Access{plmn: a}}
}

// TS 29.274 8.4 keeps "target access restricted" for the Context Response.
func TestBarredHandoverIsARelocationFailure(t *testing.T) {
	n := in5GS(t)
	n.MME.Restrictions = barring(homePLMN(), mapping.AccessEPC)
	equal(t, "cause", n.fails(n.handover, n26.ErrRestricted).Cause.Value, gtpv2.CauseRelocationFailure)
}

// An MM Context names no PLMN, so its receiver applies it to its own.
func TestMMContextHasTheRestrictionsOfTheTargetPLMN(t *testing.T) {
	for name, run := range map[string]func(*network){"handover": (*network).handover, "idle": (*network).idle} {
		t.Run(name, func(t *testing.T) {
			for _, c := range []struct{ atTarget, want mapping.Access }{{mapping.AccessGERAN, mapping.AccessGERAN}, {0, mapping.AccessUTRAN}} {
				n := in5GS(t)
				n.amf.GUAMI.PLMN = ident.MustParsePLMN("999-45")
				n.AMF.Restrictions = barring(n.amf.GUAMI.PLMN, mapping.AccessEUTRA|mapping.AccessUTRAN)
				if c.atTarget != 0 {
					n.AMF.Restrictions.Barred[homePLMN()] = c.atTarget
				}
				n.complete(func() { run(n) })
				equal(t, "barred", n.MME.Restrictions.Barred, barring(homePLMN(), c.want).Barred)
			}
		})
	}
}

// TS 36.413 and TS 38.413 8.4.2.2, TS 23.216 6.5.5.
func TestRestrictionsDoNotStopAnEmergencyCall(t *testing.T) {
	const everywhere = mapping.AccessEPC | mapping.AccessEUTRA | mapping.Access5GC | mapping.AccessNR | mapping.AccessUTRAN
	calling := func(t *testing.T) *network {
		call := ims()
		call.DNN = "SOS"
		n := in5GS(t, call).withSRVCC()
		n.amf.EmergencyDNN, n.mme.EmergencyAPN, n.AMF.Sessions[0].Emergency = "sos", "sos", true
		n.AMF.Restrictions = barring(homePLMN(), everywhere)
		return n
	}
	for name, run := range map[string]func(*network){"SRVCC": (*network).srvcc, "idle to EPS": (*network).idle} {
		t.Run(name, func(t *testing.T) {
			n := calling(t)
			equal(t, "sessions left", len(n.complete(func() { run(n) }).AMF.Sessions), 0)
		})
	}
	for name, run := range map[string]func(*network){"there and back": (*network).handover, "there and idle back": (*network).idle} {
		t.Run(name, func(t *testing.T) {
			n := calling(t).settleInEPS()
			n.MME.Restrictions = barring(homePLMN(), everywhere)
			equal(t, "emergency", n.complete(func() { run(n) }).AMF.Sessions[0].Emergency, true)
		})
	}
}
