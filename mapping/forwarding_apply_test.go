package mapping_test

import (
	"encoding/hex"
	"encoding/json"
	"net/netip"
	"os"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/pfcp"
)

type modification = pfcp.SessionModificationRequest

// afterRequests applies each request as a UPF does, and stores its rules in between.
func afterRequests(t *testing.T, held mapping.ForwardingRules, requests ...modification) (mapping.ForwardingRules, error) {
	t.Helper()
	newTunnel := upfTunnels()
	for _, m := range requests {
		before := of(json.Marshal(held)).must(t)
		next, err := held.Apply(overN4(t, func(sent *modification) { *sent = m }))
		same(t, string(before), string(of(json.Marshal(held)).must(t)))
		if err == nil {
			next, _, err = next.Allocate(newTunnel)
		}
		if err != nil {
			return mapping.ForwardingRules{}, err
		}
		held = mapping.ForwardingRules{}
		if err := json.Unmarshal(of(json.Marshal(next)).must(t), &held); err != nil {
			t.Fatal(err)
		}
	}
	return held, nil
}

func forwarderAfter(t *testing.T, held mapping.ForwardingRules, requests ...modification) outcome[[]gtpu.Rule] {
	t.Helper()
	held, err := afterRequests(t, held, requests...)
	if err != nil {
		return outcome[[]gtpu.Rule]{err: err}
	}
	return of(held.ForwarderRules())
}

// flowQER is a QER as a session has it for its own traffic.
func flowQER(id pfcp.QERID, qfi pfcp.QFI) pfcp.CreateQER {
	return pfcp.CreateQER{QERID: id, QFI: &qfi, MBR: &pfcp.BitRates{Uplink: 1000, Downlink: 1000}}
}

func farTo(id pfcp.FARID, towards pfcp.DestinationInterface, e ident.TunnelEndpoint) pfcp.CreateFAR {
	return pfcp.CreateFAR{FARID: id, ApplyAction: pfcp.ApplyAction{FORW: true}, ForwardingParameters: &pfcp.ForwardingParameters{
		DestinationInterface: towards, OuterHeaderCreation: pfcp.NewOuterHeaderCreation(e)}}
}

// untypedPDR does not say by an interface type what it is for.
func untypedPDR(id pfcp.PDRID, far pfcp.FARID, qers ...pfcp.QERID) pfcp.CreatePDR {
	return pfcp.CreatePDR{
		PDRID: id, FARID: &far, QERIDs: qers, OuterHeaderRemoval: &pfcp.OuterHeaderRemoval{Header: pfcp.RemovedHeaderGTPUIPv4},
		PDI: pfcp.PDI{SourceInterface: pfcp.SourceInterfaceAccess, LocalFTEID: pfcp.NewFTEID(upfTunnel(0x100 + uint32(id)))},
	}
}

func TestRulesOfOpen5GSNameTheSessionsQERs(t *testing.T) {
	text := of(os.ReadFile("testdata/open5gs-smf-forwarding-rules.hex")).must(t)
	request := *of(pfcp.Unmarshal(of(hex.DecodeString(strings.TrimSpace(string(text)))).must(t))).must(t).(*modification)
	qers := []pfcp.CreateQER{flowQER(1, 1), flowQER(2, 2)}
	rule := func(qfi uint8) gtpu.Rule {
		return gtpu.Rule{TEID: 0x101, MatchQFIs: []uint8{qfi}, Action: gtpu.InsertQFI, QFI: qfi, Peer: netip.MustParseAddrPort("127.0.1.1:2152"), PeerTEID: 0x1f01}
	}
	want := []gtpu.Rule{rule(1), rule(2)}

	established := of(mapping.EstablishedRules(&pfcp.SessionEstablishmentRequest{CreateQERs: qers})).must(t)
	forwarderAfter(t, established, request).is(t, want)
	forwarderAfter(t, mapping.ForwardingRules{}, modification{CreateQERs: qers}, request).is(t, want)
	forwarderAfter(t, mapping.ForwardingRules{QERs: qers}, request).is(t, want)
	forwarderAfter(t, mapping.ForwardingRules{}, request).fails(t, codec.ErrInvalid)
	of(mapping.EstablishedRules(nil)).fails(t, codec.ErrInvalid)
}

func TestApplyFollowsTheSession(t *testing.T) {
	const access, core = pfcp.DestinationInterfaceAccess, pfcp.DestinationInterfaceCore
	type requests = []modification
	// The session has an uplink with QER 1, and FAR 2 that nothing uses yet.
	established := of(mapping.EstablishedRules(&pfcp.SessionEstablishmentRequest{
		CreatePDRs: []pfcp.CreatePDR{untypedPDR(9, 1, 1)},
		CreateFARs: []pfcp.CreateFAR{farTo(1, core, tunnelAt(1, "192.0.2.99")), farTo(2, access, gnbTunnel())},
		CreateQERs: []pfcp.CreateQER{flowQER(1, 5)},
	})).must(t)
	create := func(pdr pfcp.CreatePDR, change ...func(*pfcp.CreatePDR)) modification {
		for _, c := range change {
			c(&pdr)
		}
		return modification{CreatePDRs: []pfcp.CreatePDR{pdr}}
	}
	forward := create(untypedPDR(1, 2, 1))
	updatePDR := func(u pfcp.UpdatePDR) modification { return modification{UpdatePDRs: []pfcp.UpdatePDR{u}} }
	updateQER := func(u pfcp.UpdateQER) modification { return modification{UpdateQERs: []pfcp.UpdateQER{u}} }
	updateFAR := func(id pfcp.FARID, u pfcp.UpdateForwardingParameters) modification {
		return modification{UpdateFARs: []pfcp.UpdateFAR{{FARID: id, UpdateForwardingParameters: &u}}}
	}
	moved := pfcp.UpdateForwardingParameters{OuterHeaderCreation: pfcp.NewOuterHeaderCreation(tunnelAt(0x302, "192.0.2.30"))}
	inserting, relaying, elsewhere := ruleToGNB(0x101, 5), ruleToGNB(0x101, 0), ruleToGNB(0x101, 5)
	relaying.Action, elsewhere.PeerTEID = gtpu.Relay, 0x302
	withOwnRules := modification{
		CreatePDRs: []pfcp.CreatePDR{untypedPDR(1, 3, 3)},
		CreateFARs: []pfcp.CreateFAR{farTo(3, access, gnbTunnel())},
		CreateQERs: []pfcp.CreateQER{flowQER(3, 5)},
	}
	towardsCore := withOwnRules
	towardsCore.CreateFARs = []pfcp.CreateFAR{farTo(3, core, gnbTunnel())}
	towardsCore.CreateFARs[0].ForwardingParameters.DestinationInterfaceType = new(pfcp.InterfaceTypeN9Forwarding)
	towardsCore.CreatePDRs = []pfcp.CreatePDR{untypedPDR(1, 3, 1)}
	sharedQER := withOwnRules
	sharedQER.CreatePDRs = []pfcp.CreatePDR{untypedPDR(1, 3, 3), untypedPDR(2, 1, 3)}
	chosen := func(pdr *pfcp.CreatePDR) { pdr.PDI.LocalFTEID = &pfcp.FTEID{Choose: true, ChooseIPv4: true} }

	for name, c := range map[string]struct {
		requests requests
		want     *gtpu.Rule
		kind     error
	}{
		"an earlier FAR and QER":         {requests{forward}, &inserting, nil},
		"the FAR updated before":         {requests{updateFAR(2, moved), forward}, &elsewhere, nil},
		"the FAR updated after":          {requests{forward, updateFAR(2, moved)}, &elsewhere, nil},
		"the FAR made to drop":           {requests{forward, {UpdateFARs: []pfcp.UpdateFAR{{FARID: 2, ApplyAction: &pfcp.ApplyAction{DROP: true}}}}}, nil, mapping.ErrUnmappable},
		"the FAR loses its tunnel":       {requests{forward, updateFAR(2, pfcp.UpdateForwardingParameters{Unknown: pfcp.Removal(pfcp.IETypeOuterHeaderCreation)})}, nil, mapping.ErrUnmappable},
		"the FAR gains an unknown IE":    {requests{forward, updateFAR(2, pfcp.UpdateForwardingParameters{Unknown: pfcp.Removal(30000)})}, nil, mapping.ErrUnmappable},
		"the FAR removed before":         {requests{{RemoveFARs: []pfcp.RemoveFAR{{FARID: 2}}}, forward}, nil, codec.ErrMissing},
		"the FAR removed after":          {requests{forward, {RemoveFARs: []pfcp.RemoveFAR{{FARID: 2}}}}, nil, codec.ErrInvalid},
		"the QER updated":                {requests{forward, updateQER(pfcp.UpdateQER{QERID: 1, QFI: new(pfcp.QFI(7))})}, new(ruleToGNB(0x101, 7)), nil},
		"the QER loses its QFI":          {requests{forward, updateQER(pfcp.UpdateQER{QERID: 1, Unknown: pfcp.Removal(pfcp.IETypeQFI)})}, &relaying, nil},
		"the QER's gate closes":          {requests{forward, updateQER(pfcp.UpdateQER{QERID: 1, GateStatus: &pfcp.GateStatus{Downlink: pfcp.GateClosed}})}, nil, mapping.ErrUnmappable},
		"the QER removed":                {requests{forward, {RemoveQERs: []pfcp.RemoveQER{{QERID: 1}}}}, nil, codec.ErrInvalid},
		"the PDR loses its QERs":         {requests{forward, updatePDR(pfcp.UpdatePDR{PDRID: 1, Unknown: pfcp.Removal(pfcp.IETypeQERID)})}, &relaying, nil},
		"the PDR removed":                {requests{forward, {RemovePDRs: []pfcp.RemovePDR{{PDRID: 1}}}}, nil, nil},
		"a rate for forwarding alone":    {requests{withOwnRules}, nil, mapping.ErrUnmappable},
		"that rate removed":              {requests{withOwnRules, updateQER(pfcp.UpdateQER{QERID: 3, Unknown: pfcp.Removal(pfcp.IETypeMBR)})}, &inserting, nil},
		"a rate shared with an uplink":   {requests{sharedQER}, &inserting, nil},
		"the FAR's interface type tells": {requests{towardsCore}, &inserting, nil},
		"an uplink with an earlier FAR":  {requests{create(untypedPDR(1, 1))}, nil, nil},
		"an uplink created twice":        {requests{create(untypedPDR(9, 1))}, nil, nil},
		"an uplink turned to forwarding": {requests{create(untypedPDR(1, 1, 1)), updatePDR(pfcp.UpdatePDR{PDRID: 1, FARID: new(pfcp.FARID(2))})}, &inserting, nil},
		"the same, its tunnel not known": {requests{create(untypedPDR(1, 1), chosen), updatePDR(pfcp.UpdatePDR{PDRID: 1, FARID: new(pfcp.FARID(2))})}, nil, mapping.ErrUnmappable},
		"the same, with a new tunnel": {requests{create(untypedPDR(1, 1, 1), chosen),
			updatePDR(pfcp.UpdatePDR{PDRID: 1, FARID: new(pfcp.FARID(2)), PDI: &create(untypedPDR(1, 2), chosen).CreatePDRs[0].PDI})}, &inserting, nil},
		"predefined rules deactivated": {requests{
			create(untypedPDR(1, 2, 1), func(pdr *pfcp.CreatePDR) { pdr.ActivatePredefinedRules = []pfcp.Text{"a"} }),
			updatePDR(pfcp.UpdatePDR{PDRID: 1, DeactivatePredefinedRules: []pfcp.Text{"a"}})}, &inserting, nil},
		"a FAR never seen":              {requests{create(untypedPDR(1, 8))}, nil, codec.ErrMissing},
		"an update to a FAR never seen": {requests{updatePDR(pfcp.UpdatePDR{PDRID: 9, FARID: new(pfcp.FARID(8))})}, nil, codec.ErrMissing},
		"a predefined FAR":              {requests{create(untypedPDR(1, 1<<31|8))}, nil, nil},
		"a plain uplink to a FAR never seen": {requests{create(untypedPDR(1, 8), func(pdr *pfcp.CreatePDR) {
			pdr.PDI.UEIPAddresses = []pfcp.UEIPAddress{{IPv4: netip.MustParseAddr("192.0.2.7")}}
		})}, nil, nil},
		"the ID of the session's PDR": {requests{create(untypedPDR(9, 2))}, nil, codec.ErrInvalid},
		"the ID of the session's FAR": {requests{forward, {CreateFARs: []pfcp.CreateFAR{farTo(2, access, gnbTunnel())}}}, nil, codec.ErrInvalid},
		"the ID of the session's QER": {requests{forward, {CreateQERs: []pfcp.CreateQER{flowQER(1, 6)}}}, nil, codec.ErrInvalid},
		"an empty update of a PDR":    {requests{forward, updatePDR(pfcp.UpdatePDR{PDRID: 1})}, nil, mapping.ErrUnmappable},
		"an empty update of a QER":    {requests{withOwnRules, updateQER(pfcp.UpdateQER{QERID: 3})}, nil, mapping.ErrUnmappable},
	} {
		t.Run(name, func(t *testing.T) {
			switch got := forwarderAfter(t, established, c.requests...); {
			case c.kind != nil:
				got.fails(t, c.kind)
			case c.want != nil:
				got.is(t, []gtpu.Rule{*c.want})
			default:
				got.is(t, nil)
			}
		})
	}

	held := of(afterRequests(t, established, forward)).must(t)
	var release modification
	held.Remove(&release)
	same(t, modification{RemovePDRs: []pfcp.RemovePDR{{PDRID: 1}}}, release)
}

func TestAPDRForEachQFI(t *testing.T) {
	table := tableOf(t,
		mapping.Bearer{EBI: 5, Session: 1, Flows: mapping.QFIs(1, 2), Default: true},
		mapping.Bearer{EBI: 6, Session: 1, Flows: mapping.QFIs(3)})
	for _, options := range []mapping.ForwardingOptions{{}, callerChosen()} {
		options.PDRPerQFI = true
		f := of(mapping.ForwardingToEPS(table, 1, sgwTunnels(5, 6), options)).must(t)
		held, created, err := of(mapping.ForwardingRules{}.Apply(overN4(t, f.Create))).must(t).Allocate(upfTunnels())
		of(of(held, err).must(t).ForwarderRules()).is(t, []gtpu.Rule{ruleToSGW(0x101, 0x205, 1), ruleToSGW(0x101, 0x205, 2), ruleToSGW(0x101, 0x206, 3)})
		same(t, []mapping.ForwardedBearer{
			{EBI: 5, Flows: mapping.QFIs(1, 2), PDRID: 1000, Tunnel: upfTunnel(0x101)},
			{EBI: 6, Flows: mapping.QFIs(3), PDRID: 1002, Tunnel: upfTunnel(0x101)},
		}, of(f.Resolve(created)).must(t).Bearers)

		stray := pfcp.CreatedPDR{PDRID: 1001, LocalFTEID: pfcp.NewFTEID(upfTunnel(0x102))}
		of(f.Resolve(append(created, stray))).fails(t, codec.ErrInvalid)
		options.FirstRuleID = 65534
		of(mapping.ForwardingToEPS(table, 1, sgwTunnels(5, 6), options)).fails(t, codec.ErrInvalid)
	}
}

func TestDefaultChooseIDIsNotTheFirst(t *testing.T) {
	f := of(mapping.ForwardingToEPS(forwardedBearers(t), 1, sgwTunnels(5), mapping.ForwardingOptions{})).must(t)
	same(t, 255, *f.PDRs[0].PDI.LocalFTEID.ChooseID)
}

func TestForwardingWithTheSessionsQERs(t *testing.T) {
	options := mapping.ForwardingOptions{FlowQER: func(session mapping.SessionID, qfi mapping.QFI) (pfcp.QERID, bool) {
		return 40, session == 2 && qfi == 3
	}}
	f := of(mapping.ForwardingTo5GS(forwardedBearers(t), 2, mapping.QFIs(1, 3), gnbTunnel(), options)).must(t)
	var create, release modification
	f.Create(&create)
	f.Remove(&release)
	same(t, []pfcp.RemoveQER{{QERID: 1000}}, release.RemoveQERs)
	session := mapping.ForwardingRules{QERs: []pfcp.CreateQER{flowQER(40, 3)}}
	forwarderAfter(t, session, create).is(t, []gtpu.Rule{ruleToGNB(0x101, 1), ruleToGNB(0x102, 3)})
}

func TestReachableTunnel(t *testing.T) {
	at := func(addresses string) ident.TunnelEndpoint {
		return of(ident.ParseTunnelEndpoint("0x00000007@" + addresses)).must(t)
	}
	const v4, v6, dual = "192.0.2.1", "2001:db8::1", "192.0.2.1,2001:db8::1"
	for _, c := range [][3]string{
		{dual, "2001:db8::2", v6}, {dual, "192.0.2.2", v4}, {dual, "192.0.2.2,2001:db8::2", dual}, {v6, dual, v6},
		{"0.0.0.0," + v6, dual, v6}, {dual, "192.0.2.2,::", v4},
	} {
		of(mapping.ReachableTunnel(at(c[0]), at(c[1]))).is(t, at(c[2]))
	}
	of(mapping.ReachableTunnel(at(v4), at(v6))).fails(t, mapping.ErrUnmappable)
	of(mapping.ReachableTunnel(at(v4), ident.TunnelEndpoint{})).fails(t, codec.ErrInvalid)
	of(mapping.ReachableTunnel(ident.TunnelEndpoint{}, at(v4))).fails(t, codec.ErrInvalid)
}

func TestRANIsToldOfNullAlgorithmsAlone(t *testing.T) {
	null, none := mapping.NullSecurityCapabilities(), codec.Bits{Length: 16}
	inNGAP := mapping.SecurityCapabilitiesToNGAP(mapping.SecurityCapabilitiesTo5GS(null))
	inS1AP, _ := mapping.SecurityCapabilitiesToS1AP(null)
	for _, bits := range []codec.Bits{
		inNGAP.NRencryptionAlgorithms, inNGAP.NRintegrityProtectionAlgorithms, inNGAP.EUTRAencryptionAlgorithms,
		inNGAP.EUTRAintegrityProtectionAlgorithms, inS1AP.EncryptionAlgorithms, inS1AP.IntegrityProtectionAlgorithms,
	} {
		same(t, none, bits)
	}
	_, inNAS := mapping.SecurityCapabilitiesToNAS(null)
	same(t, [4]byte{0x80, 0x80, 0x80, 0x80}, inNAS)
}
