package mapping_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

func TestGBRClassWithoutRatesIsRefused(t *testing.T) {
	var p mapping.Policy
	for _, gbr := range []mapping.BitRates{{}, voiceRate} {
		flow, bearer := mapping.FlowQoS{FiveQI: 1, ARP: voiceARP, GBR: gbr}, mapping.BearerQoS{QCI: 1, ARP: voiceARP, GBR: gbr}
		of(p.QoSToEPS(flow)).fails(t, codec.ErrInvalid)
		of(p.QoSTo5GS(bearer)).fails(t, codec.ErrInvalid)
		of(mapping.FlowQoSToNGAP(flow)).fails(t, codec.ErrInvalid)
		of(mapping.BearerQoSToS1AP(bearer)).fails(t, codec.ErrInvalid)
		of(mapping.BearerQoSToGTPv2(bearer)).fails(t, codec.ErrInvalid)

		s := sessionWith(2, mapping.Flow{QFI: 3, QoS: flow})
		_, left, err := p.AssignEBIs(tableOf(t), s)
		of(left, err).fails(t, codec.ErrInvalid)
		_, left, err = p.SessionToEPS(tableOf(t, subscriberBearers...), s)
		of(left, err).fails(t, codec.ErrInvalid)
		of(p.RequestEBIs(tableOf(t), s)).fails(t, codec.ErrInvalid)
	}
	oneWay := mapping.BitRates{Downlink: mapping.Mbps}
	of(p.QoSToEPS(mapping.FlowQoS{FiveQI: 2, ARP: voiceARP, MBR: oneWay})).is(t, mapping.BearerQoS{QCI: 2, ARP: voiceARP, MBR: oneWay})
}

func TestUnsetClassIsRefused(t *testing.T) {
	of(mapping.FlowQoSToNGAP(mapping.FlowQoS{ARP: plainARP})).fails(t, codec.ErrInvalid)
	of(mapping.BearerQoSToS1AP(mapping.BearerQoS{ARP: plainARP})).fails(t, codec.ErrInvalid)
	zero := mapping.Policy{
		QCI:    func(mapping.FlowQoS) (mapping.QCI, bool) { return 0, true },
		FiveQI: func(mapping.BearerQoS) (mapping.FiveQI, bool) { return 0, true },
	}
	of(zero.QoSToEPS(plainFlow(1, 9).QoS)).fails(t, codec.ErrInvalid)
	of(zero.QoSTo5GS(plainBearer(5, 9).QoS)).fails(t, codec.ErrInvalid)

	all9 := mapping.Policy{QCI: func(mapping.FlowQoS) (mapping.QCI, bool) { return 9, true }}
	of(all9.QoSToEPS(mapping.FlowQoS{Dynamic: mapping.Characteristics{Priority: 20}, ARP: plainARP})).fails(t, codec.ErrInvalid)
}

func TestNilTableIsAnError(t *testing.T) {
	var p mapping.Policy
	_, _, assigning := p.AssignEBIs(nil, sessionWith(1))
	_, _, allocating := p.AllocateEBI(nil, mapping.Bearer{})
	_, _, toEPS := p.SessionToEPS(nil, sessionWith(1))
	_, _, to5GS := p.SessionTo5GS(nil, 1, mapping.Connection{Type: gtpv2.PDNTypeIPv4, LinkedEBI: 5, Bearers: []mapping.EPSBearer{plainBearer(5, 9)}})
	for _, err := range []error{assigning, allocating, toEPS, to5GS} {
		of(0, err).fails(t, codec.ErrInvalid)
	}
	same(t, nil, p.LimitBearers(nil))
}

func TestDedicatedBearersThatStayBehind(t *testing.T) {
	noRates, noARP := plainBearer(6, 1), mapping.EPSBearer{EBI: 6, QoS: mapping.BearerQoS{QCI: 8}}
	for name, c := range map[string]mapping.Connection{
		"Non-IP":              {Type: gtpv2.PDNTypeNonIP, Bearers: []mapping.EPSBearer{plainBearer(6, 8)}},
		"Non-IP for Ethernet": {Type: gtpv2.PDNTypeNonIP, WasEthernet: true, Bearers: []mapping.EPSBearer{plainBearer(6, 8)}},
		"no rates":            {Type: gtpv2.PDNTypeIPv4, Bearers: []mapping.EPSBearer{noRates}},
		"no ARP":              {Type: gtpv2.PDNTypeIPv4, Bearers: []mapping.EPSBearer{noARP}},
	} {
		t.Run(name, func(t *testing.T) {
			c.LinkedEBI, c.Bearers = 5, append(c.Bearers, plainBearer(5, 9))
			table := tableOf(t)
			s, left, err := mapping.Policy{}.SessionTo5GS(table, 1, c)
			of(s.Flows, err).is(t, []mapping.Flow{plainFlow(1, 9)})
			same(t, mapping.EBIs(6), left)
			same(t, 1, table.Len())

			dedicated := c.Bearers[0]
			for _, dedicated.EBI = range []mapping.EBI{0, 5, 16} {
				c.Bearers = []mapping.EPSBearer{plainBearer(5, 9), dedicated}
				s, _, err = mapping.Policy{}.SessionTo5GS(tableOf(t), 1, c)
				of(s, err).fails(t, codec.ErrInvalid)
			}
		})
	}
}

func TestUnknownAlgorithmsAreNotOfferedAsNull(t *testing.T) {
	firstTwo := codec.Bits{Value: 0xc000, Length: 16}
	inS1AP, _ := mapping.SecurityCapabilitiesToS1AP(mapping.SecurityCapabilities{NEA: 0b10, NIA: 0b10})
	same(t, s1ap.UESecurityCapabilities{EncryptionAlgorithms: firstTwo, IntegrityProtectionAlgorithms: firstTwo}, inS1AP)
	inNGAP := mapping.SecurityCapabilitiesToNGAP(mapping.SecurityCapabilities{EEA: 0b10, EIA: 0b10})
	same(t, []codec.Bits{firstTwo, firstTwo}, []codec.Bits{inNGAP.NRencryptionAlgorithms, inNGAP.NRintegrityProtectionAlgorithms})

	inS1AP, _ = mapping.SecurityCapabilitiesToS1AP(mapping.SecurityCapabilities{NEA: 1, NIA: 1})
	inNGAP = mapping.SecurityCapabilitiesToNGAP(mapping.SecurityCapabilities{EEA: 1, EIA: 1})
	same(t, 0, inS1AP.IntegrityProtectionAlgorithms.Value|inNGAP.NRintegrityProtectionAlgorithms.Value)
}

func TestOneFaultyPLMNCostsOnlyItsEntry(t *testing.T) {
	home, faulty := homePLMN.RANOctets(), [3]byte{0xaa, 0xaa, 0xaa}
	want := mapping.Restrictions{Serving: homePLMN, Equivalent: []ident.PLMN{homePLMN}}
	of(mapping.RestrictionsFromNGAP(ngap.MobilityRestrictionList{
		ServingPLMN: home, EquivalentPLMNs: []ngap.PLMNIdentity{faulty, home}, LastEUTRANPLMNIdentity: new(ngap.PLMNIdentity(faulty)),
		RATRestrictions:          []ngap.RATRestrictionsItem{{PLMNIdentity: faulty, RATRestrictionInformation: codec.Bits{Value: 0x80, Length: 8}}},
		ForbiddenAreaInformation: []ngap.ForbiddenAreaInformationItem{{PLMNIdentity: faulty, ForbiddenTACs: []ngap.TAC{{1}}}},
	})).is(t, want)
	of(mapping.RestrictionsFromS1AP(s1ap.HandoverRestrictionList{
		ServingPLMN: home, EquivalentPLMNs: []s1ap.PLMNidentity{faulty, home}, LastNGRANPLMNIdentity: new(s1ap.PLMNidentity(faulty)),
		CNTypeRestrictions: []s1ap.CNTypeRestrictionsItem{{PLMNIdentity: faulty}},
		ForbiddenTAs:       []s1ap.ForbiddenTAsItem{{PLMNIdentity: faulty, ForbiddenTACs: []s1ap.TAC{{1}}}},
	})).is(t, want)
	of(mapping.RestrictionsFromNGAP(ngap.MobilityRestrictionList{ServingPLMN: faulty})).fails(t, codec.ErrInvalid)
	of(mapping.RestrictionsFromS1AP(s1ap.HandoverRestrictionList{ServingPLMN: faulty})).fails(t, codec.ErrInvalid)
}

func TestOneFaultyQFICostsOnlyItsForwarding(t *testing.T) {
	yes := new(ngap.DataForwardingAcceptedDataForwardingAccepted)
	_, accepted, err := mapping.ForwardingTunnelFromNGAP(ngap.HandoverRequestAcknowledgeTransfer{
		DLForwardingUPTNLInformation: new(of(mapping.TunnelToNGAP(gnbTunnel())).must(t)),
		QosFlowSetupResponseList: []ngap.QosFlowItemWithDataForwarding{
			{QosFlowIdentifier: 65, DataForwardingAccepted: yes}, {QosFlowIdentifier: 2, DataForwardingAccepted: yes},
		},
	})
	of(accepted, err).is(t, mapping.QFIs(2))
}
