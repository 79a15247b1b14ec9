package mapping_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

func TestIdentifiersAtTheirLimits(t *testing.T) {
	of(mapping.QFIFromNGAP(1)).is(t, 1)
	of(mapping.QFIFromNGAP(64)).fails(t, mapping.ErrUnmappable)
	of(mapping.EBIFromS1AP(1)).is(t, 1)
	of(mapping.EBIFromS1AP(16)).fails(t, mapping.ErrUnmappable)
	of(mapping.CauseToGTPv2(s1apRadio(255))).is(t, gtpv2.FCause{Value: 255})
	of(json.Marshal(mapping.QFIs(0))).fails(t, codec.ErrInvalid)
	same(t, []mapping.QFI{1, 2, 3}, slices.Collect(mapping.QFIs(1, 2, 3).All()))
	same(t, []mapping.EBI{1, 2, 3}, slices.Collect(mapping.EBIs(1, 2, 3).All()))

	table := tableOf(t, subscriberBearers...)
	for _, qfi := range []mapping.QFI{0, 64} {
		of(0, table.AddFlow(5, qfi)).fails(t, codec.ErrInvalid)
		s := sessionWith(9, plainFlow(qfi, 9))
		of(mapping.Policy{}.RequestEBIs(table, s)).fails(t, codec.ErrInvalid)
	}
	ebi, _, err := mapping.Policy{}.AllocateEBI(table, subscriberBearers[0])
	of(ebi, err).fails(t, codec.ErrInvalid)
	s := sessionWith(9)
	s.SSCMode = 4
	of(mapping.Policy{}.RequestEBIs(table, s)).fails(t, codec.ErrInvalid)

	for _, ebi := range []mapping.EBI{1, 15} {
		answer := mapping.EBIAssignment{Session: 1, Assigned: []mapping.AssignedEBI{{EBI: ebi, ARP: plainARP}}}
		left, _, err := mapping.Policy{}.TakeEBIs(tableOf(t), sessionWith(1), answer)
		of(left, err).is(t, 0)
		c := mapping.Connection{Type: gtpv2.PDNTypeNonIP, LinkedEBI: 5, Bearers: []mapping.EPSBearer{plainBearer(5, 9), plainBearer(ebi, 9)}}
		_, behind, err := mapping.Policy{}.SessionTo5GS(tableOf(t), 1, c)
		of(behind, err).is(t, mapping.EBIs(ebi))
		c.Type = 0
		_, behind, err = mapping.Policy{}.SessionTo5GS(tableOf(t), 1, c)
		of(behind, err).fails(t, mapping.ErrUnmappable)
	}
	answer, _, err := mapping.Policy{}.GrantEBIs(table, mapping.EBIRequest{Session: 9})
	of(answer, err).is(t, mapping.EBIAssignment{Session: 9})
}

func TestAlgorithmSetHas(t *testing.T) {
	set := mapping.AlgorithmSet(0b0110)
	same(t, []bool{false, true, true, false}, []bool{set.Has(0), set.Has(1), set.Has(2), set.Has(3)})
	wide := mapping.SecurityCapabilities{EEA: 1, EIA: 1, NEA: 1<<15 | 1, NIA: 1<<14 | 1}
	same(t, wide, mapping.SecurityCapabilitiesFromS1AP(mapping.SecurityCapabilitiesToS1AP(wide)))
}

func TestWhichFlowSpeaksForASharedBearer(t *testing.T) {
	flow := func(qfi mapping.QFI, fiveQI mapping.FiveQI, arp mapping.ARP) mapping.Flow {
		return mapping.Flow{QFI: qfi, QoS: mapping.FlowQoS{FiveQI: fiveQI, ARP: arp}}
	}
	high, alike := mapping.ARP{Priority: 3}, mapping.ARP{Priority: 3, MayPreempt: true}
	operator := mapping.Policy{KeepOperatorValues: true}
	table := tableOf(t, mapping.Bearer{EBI: 5, Session: 1, Flows: mapping.QFIs(1), Default: true}, mapping.Bearer{EBI: 6, Session: 1, Flows: mapping.QFIs(2, 3)})
	for name, c := range map[string]struct {
		first, second mapping.Flow
		want          mapping.BearerQoS
	}{
		"the higher ARP comes first":       {flow(2, 8, high), flow(3, 8, plainARP), mapping.BearerQoS{QCI: 8, ARP: high}},
		"the higher ARP comes last":        {flow(2, 8, plainARP), flow(3, 8, high), mapping.BearerQoS{QCI: 8, ARP: high}},
		"of equals the first":              {flow(2, 8, high), flow(3, 8, alike), mapping.BearerQoS{QCI: 8, ARP: high}},
		"the QCI counts before the ARP":    {flow(2, 8, high), flow(3, 7, plainARP), mapping.BearerQoS{QCI: 7, ARP: plainARP}},
		"an operator's QCI is before none": {flow(2, 100, high), flow(3, 130, plainARP), mapping.BearerQoS{QCI: 130, ARP: plainARP}},
	} {
		t.Run(name, func(t *testing.T) {
			connection, _, err := operator.SessionToEPS(table, sessionWith(1, c.first, c.second))
			same(t, c.want, of(connection, err).must(t).Bearers[1].QoS)
		})
	}

	_, left, err := operator.SessionToEPS(table, sessionWith(1, callFlow(2, high), flow(3, 8, high)))
	of(left, err).is(t, mapping.QFIs(2, 3))
	unstructured := sessionWith(1, flow(2, 8, high), flow(3, 8, high))
	unstructured.Type = ngap.PDUSessionTypeUnstructured
	_, left, err = operator.SessionToEPS(table, unstructured)
	of(left, err).is(t, mapping.QFIs(2, 3))
	flowless := tableOf(t, mapping.Bearer{EBI: 5, Session: 1, Flows: mapping.QFIs(1), Default: true}, mapping.Bearer{EBI: 6, Session: 1})
	_, left, err = operator.SessionToEPS(flowless, sessionWith(1))
	of(left, err).fails(t, codec.ErrInvalid)
}

// The numbers are the places in S1AP's enumeration Forbidden inter RATs.
func TestForbiddenInterRATs(t *testing.T) {
	const geran, utran, cdma = mapping.AccessGERAN, mapping.AccessUTRAN, mapping.AccessCDMA2000
	for value, barred := range []mapping.Access{geran | utran | cdma, geran, utran, cdma, geran | utran, cdma | utran} {
		bothWays(t, mapping.RestrictionsToS1AP, mapping.RestrictionsFromS1AP,
			mapping.Restrictions{Serving: homePLMN, Barred: map[ident.PLMN]mapping.Access{homePLMN: barred}},
			s1ap.HandoverRestrictionList{ServingPLMN: homePLMN.RANOctets(), ForbiddenInterRATs: new(s1ap.ForbiddenInterRATs(value))})
	}
	unlicensed := s1ap.HandoverRestrictionList{ServingPLMN: homePLMN.RANOctets(), UnlicensedSpectrumRestriction: new(s1ap.UnlicensedSpectrumRestriction(0))}
	same(t, "secondary unlicensed E-UTRA|secondary NR-U", of(mapping.RestrictionsFromS1AP(unlicensed)).must(t).Barred[homePLMN].String())
	same(t, "0x0 NR|0x100000", fmt.Sprint(mapping.Access(0), mapping.AccessNR|1<<20))
}

func TestRestrictionsThatACallerFilledWrongly(t *testing.T) {
	of(0, mapping.RestrictionsToGTPv2(mapping.Restrictions{}, new(gtpv2.EPSContext))).fails(t, codec.ErrInvalid)
	tooLong := mapping.Restrictions{Serving: homePLMN, ForbiddenTAIs5G: []ident.TAI5G{{PLMN: homePLMN, TAC: 1 << 24}}}
	of(mapping.RestrictionsToNGAP(tooLong)).fails(t, codec.ErrInvalid)

	area := []ident.TAI{{PLMN: homePLMN, TAC: 7}}
	twice := mapping.Restrictions{ForbiddenTAIs: area, ForbiddenTAIs5G: []ident.TAI5G{{PLMN: homePLMN, TAC: 7}}}
	of(mapping.Policy{}.RestrictionsToEPS(twice)).is(t, mapping.Restrictions{ForbiddenTAIs: area})
}

func TestTargetsJustOutOfRange(t *testing.T) {
	for _, target := range []mapping.Target{
		{}, {Kind: mapping.TargetNgENB, IDBits: mapping.MacroENBBits, AreaCode: 1 << 24}, {Kind: mapping.TargetGNB, IDBits: 33},
	} {
		target.PLMN = homePLMN
		of(mapping.TargetToGTPv2(target)).fails(t, codec.ErrInvalid)
	}
	same(t, 4096, of(mapping.TargetToGTPv2(mapping.Target{Kind: mapping.TargetRNC, PLMN: homePLMN, ID: 4096})).must(t).RNC.ExtendedID)
	same(t, "eNB ng-eNB gNB RNC GERAN cell", fmt.Sprint(mapping.TargetENB, mapping.TargetNgENB, mapping.TargetGNB, mapping.TargetRNC, mapping.TargetGERANCell))

	gnb := of(mapping.TargetToS1AP(mapping.Target{Kind: mapping.TargetGNB, PLMN: homePLMN, IDBits: 22})).must(t)
	gnb.TargetgNgRanNodeID.SelectedTAI.PLMNidentity = [3]byte{0xaa}
	of(mapping.TargetFromS1AP(gnb)).fails(t, codec.ErrInvalid)
	gnb.TargetgNgRanNodeID.GlobalRANNODEID.GNB.GlobalGNBID.GNBID.GNBID = nil
	of(mapping.TargetFromS1AP(gnb)).fails(t, codec.ErrInvalid)
	of(mapping.TargetFromS1AP(s1ap.TargetID{TargeteNBID: &s1ap.TargeteNBID{}})).fails(t, codec.ErrInvalid)
	of(mapping.TargetFromGTPv2(gtpv2.TargetIdentification{}, homePLMN)).fails(t, codec.ErrInvalid)
}

func TestWhatDoesNotRestrict(t *testing.T) {
	free := mapping.Restrictions{Serving: homePLMN}
	otherBits := ^gtpv2.CoreNetworkRestricted5GC
	for _, mm := range []gtpv2.EPSContext{{}, {CoreNetworkRestrictions: &otherBits}} {
		of(mapping.RestrictionsFromGTPv2(&mm, homePLMN)).is(t, free)
	}
	home, elsewhere := homePLMN.RANOctets(), ident.MustParsePLMN("999-01").RANOctets()
	of(mapping.RestrictionsFromNGAP(ngap.MobilityRestrictionList{
		ServingPLMN:     home,
		RATRestrictions: []ngap.RATRestrictionsItem{{PLMNIdentity: home, RATRestrictionInformation: codec.Bits{Value: 1, Length: 8}}}, // the reserved bit
		NPNMobilityInformation: &ngap.NPNMobilityInformation{PNINPNMobilityInformation: &ngap.PNINPNMobilityInformation{AllowedPNINPIList: []ngap.AllowedPNINPNItem{
			{PLMNIdentity: elsewhere, PNINPNRestricted: ngap.AllowedPNINPNItemPNINPNRestrictedRestricted},
			{PLMNIdentity: home, PNINPNRestricted: ngap.AllowedPNINPNItemPNINPNRestrictedNotRestricted},
		}}},
	})).is(t, free)
}

func TestEBIOfAnotherBearerIsNoRepeatedAnswer(t *testing.T) {
	for _, held := range []mapping.Bearer{{EBI: 6, Session: 2, ARP: voiceARP}, {EBI: 6, Session: 1, Flows: mapping.QFIs(1), Default: true, ARP: plainARP}} {
		answer := mapping.EBIAssignment{Session: 1, Assigned: []mapping.AssignedEBI{{EBI: 6, ARP: voiceARP}}}
		left, _, err := mapping.Policy{}.TakeEBIs(tableOf(t, held), sessionWith(1, callFlow(2, voiceARP)), answer)
		of(left, err).fails(t, codec.ErrInvalid)
	}
}
