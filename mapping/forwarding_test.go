package mapping_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/pfcp"
)

func tunnelAt(teid uint32, addr string) ident.TunnelEndpoint {
	return ident.NewTunnelEndpoint(teid, netip.MustParseAddr(addr))
}

func upfTunnel(teid uint32) ident.TunnelEndpoint { return tunnelAt(teid, "192.0.2.10") }

// upfTunnels counts TEIDs from 0x101.
func upfTunnels() func(pfcp.CreatePDR) (ident.TunnelEndpoint, error) {
	teid := uint32(0x100)
	return func(pfcp.CreatePDR) (ident.TunnelEndpoint, error) {
		teid++
		return upfTunnel(teid), nil
	}
}

func callerChosen() mapping.ForwardingOptions {
	next := upfTunnels()
	return mapping.ForwardingOptions{NewTunnel: func() (ident.TunnelEndpoint, error) { return next(pfcp.CreatePDR{}) }}
}

// sgwTunnels gives bearer n the TEID 0x200+n.
func sgwTunnels(ebis ...mapping.EBI) []mapping.ForwardingTunnel {
	var tunnels []mapping.ForwardingTunnel
	for _, ebi := range ebis {
		tunnels = append(tunnels, mapping.ForwardingTunnel{EBI: ebi, Tunnel: tunnelAt(0x200+uint32(ebi), "192.0.2.20")})
	}
	return tunnels
}

func gnbTunnel() ident.TunnelEndpoint { return tunnelAt(0x301, "192.0.2.30") }

func forwardedBearers(t *testing.T) *mapping.BearerTable {
	return new(of(mapping.NewBearerTable(subscriberBearers...)).must(t))
}

func ruleToSGW(teid, peerTEID uint32, flows ...uint8) gtpu.Rule {
	return gtpu.Rule{TEID: teid, MatchQFIs: flows, Action: gtpu.RemoveQFI, Peer: netip.MustParseAddrPort("192.0.2.20:2152"), PeerTEID: peerTEID}
}

func ruleToGNB(teid uint32, qfi uint8) gtpu.Rule {
	return gtpu.Rule{TEID: teid, Action: gtpu.InsertQFI, QFI: qfi, Peer: netip.MustParseAddrPort("192.0.2.30:2152"), PeerTEID: 0x301}
}

func modificationOctets(t *testing.T, fill func(*pfcp.SessionModificationRequest)) []byte {
	var m pfcp.SessionModificationRequest
	fill(&m)
	return of(m.MarshalBinary()).must(t)
}

// overN4 returns the request as the UPF reads it.
func overN4(t *testing.T, fill func(*pfcp.SessionModificationRequest)) *pfcp.SessionModificationRequest {
	return of(pfcp.Unmarshal(modificationOctets(t, fill))).must(t).(*pfcp.SessionModificationRequest)
}

func TestForwardingFromSMFToForwarder(t *testing.T) {
	toEPS := func(session mapping.SessionID, ebis ...mapping.EBI) func(mapping.ForwardingOptions) (mapping.Forwarding, error) {
		return func(o mapping.ForwardingOptions) (mapping.Forwarding, error) {
			return mapping.ForwardingToEPS(forwardedBearers(t), session, sgwTunnels(ebis...), o)
		}
	}
	to5GS := func(session mapping.SessionID, flows ...mapping.QFI) func(mapping.ForwardingOptions) (mapping.Forwarding, error) {
		return func(o mapping.ForwardingOptions) (mapping.Forwarding, error) {
			return mapping.ForwardingTo5GS(forwardedBearers(t), session, mapping.QFIs(flows...), gnbTunnel(), o)
		}
	}
	for name, c := range map[string]struct {
		build func(mapping.ForwardingOptions) (mapping.Forwarding, error)
		ebis  []mapping.EBI
		want  []gtpu.Rule
	}{
		"to EPS, two flows on a bearer":       {toEPS(1, 5, 7), []mapping.EBI{5}, []gtpu.Rule{ruleToSGW(0x101, 0x205, 1, 2)}},
		"to EPS, one bearer of two":           {toEPS(2, 5, 7), []mapping.EBI{7}, []gtpu.Rule{ruleToSGW(0x101, 0x207, 3)}},
		"to EPS, two bearers on one tunnel":   {toEPS(2, 7, 6), []mapping.EBI{6, 7}, []gtpu.Rule{ruleToSGW(0x101, 0x206, 1), ruleToSGW(0x101, 0x207, 3)}},
		"to EPS, none":                        {toEPS(2, 5), nil, nil},
		"to 5GS, two flows on a bearer":       {to5GS(1, 1, 2), []mapping.EBI{5}, []gtpu.Rule{ruleToGNB(0x101, 1)}},
		"to 5GS, only the second is taken":    {to5GS(1, 2), []mapping.EBI{5}, []gtpu.Rule{ruleToGNB(0x101, 2)}},
		"to 5GS, a tunnel for each of two":    {to5GS(2, 1, 3), []mapping.EBI{6, 7}, []gtpu.Rule{ruleToGNB(0x101, 1), ruleToGNB(0x102, 3)}},
		"to 5GS, the default bearer left out": {to5GS(2, 3), []mapping.EBI{7}, []gtpu.Rule{ruleToGNB(0x101, 3)}},
		"to 5GS, none":                        {to5GS(2), nil, nil},
	} {
		for chooser, options := range map[string]mapping.ForwardingOptions{"UPF": {}, "SMF": callerChosen()} {
			t.Run(name+", tunnels by the "+chooser, func(t *testing.T) {
				f := of(c.build(options)).must(t)
				held := of(mapping.ForwardingRules{}.Apply(overN4(t, f.Create))).must(t)
				held, created, err := held.Allocate(upfTunnels())
				if err != nil || chooser == "SMF" && created != nil {
					t.Fatal(created, err)
				}
				of(held.ForwarderRules()).is(t, c.want)
				if err := new(gtpu.Table).Set(1, c.want...); err != nil {
					t.Fatal(err)
				}

				f = of(f.Resolve(created)).must(t)
				same(t, len(c.ebis), len(f.Bearers))
				for i, b := range f.Bearers {
					same(t, c.ebis[i], b.EBI)
					same(t, upfTunnel(c.want[i].TEID), b.Tunnel)
				}
				var stored mapping.Forwarding
				if err := json.Unmarshal(of(json.Marshal(f)).must(t), &stored); err != nil {
					t.Fatal(err)
				}
				same(t, f, stored)

				held = of(held.Apply(overN4(t, stored.Remove))).must(t)
				same(t, 0, len(held.PDRs)+len(held.FARs)+len(held.QERs))
			})
		}
	}
}

func TestForwardingRulesAsTsharkReadsThem(t *testing.T) {
	toEPS := of(mapping.ForwardingToEPS(forwardedBearers(t), 2, sgwTunnels(6, 7), mapping.ForwardingOptions{ChooseID: 4, Precedence: 50})).must(t)
	to5GS := of(mapping.ForwardingTo5GS(forwardedBearers(t), 2, mapping.QFIs(1, 3), tunnelAt(0x301, "2001:db8::30"),
		mapping.ForwardingOptions{FirstRuleID: 20, SourceNetwork: pfcp.NetworkInstance("epc"), DestinationNetwork: pfcp.NetworkInstance("ran")})).must(t)
	packets := reference.Dissect(t, "pfcp", modificationOctets(t, toEPS.Create), modificationOctets(t, to5GS.Create), modificationOctets(t, to5GS.Remove))
	for i, want := range []string{
		"pdr_id=1000,1001 far_id=1000,1001,1000,1001 qer_id= precedence=50,50 source_interface=0,0 dst_interface=0,0 qfi_value=0x01,0x03 " +
			"f_teid_flags.ch=1,1 f_teid_flags.v4=1,1 f_teid_flags.v6=0,0 f_teid.choose_id=04,04 out_hdr_desc=0,0 gtpu_ext_hdr_del.pdu_sess_cont=1,1 " +
			"apply_action.forw=1,1 outer_hdr_creation.teid=0x00000206,0x00000207 tgpp_interface_type=14,14,10,10",
		"pdr_id=20,21 far_id=20,20,20 qer_id=20,21,20,21 qfi_value=0x01,0x03 gate_status.dlgate=0,0 network_instance=epc,epc,ran " +
			"f_teid_flags.ch_id=0,0 f_teid_flags.v6=1,1 out_hdr_desc=1,1 gtpu_ext_hdr_del.pdu_sess_cont= " +
			"outer_hdr_creation.ipv6=2001:db8::30 tgpp_interface_type=10,10,14",
		"ie_type=15,56,15,56,16,108,18,109,18,109 pdr_id=20,21 far_id=20 qer_id=20,21",
	} {
		if packets[i].Malformed() {
			t.Errorf("tshark calls message %d malformed", i)
		}
		for field := range strings.FieldsSeq(want) {
			name, values, _ := strings.Cut(field, "=")
			if got := strings.Join(packets[i].Values("pfcp."+name), ","); got != values {
				t.Errorf("message %d: %s is %q, want %q", i, name, got, values)
			}
		}
	}
}

func TestForwardingRefusesWrongInput(t *testing.T) {
	table, none := forwardedBearers(t), mapping.ForwardingOptions{}
	always := func(e ident.TunnelEndpoint, err error) mapping.ForwardingOptions {
		return mapping.ForwardingOptions{NewTunnel: func() (ident.TunnelEndpoint, error) { return e, err }}
	}
	both := mapping.QFIs(1, 3)
	flowless := of(mapping.NewBearerTable(mapping.Bearer{EBI: 5, Session: 1})).must(t)
	of(mapping.ForwardingToEPS(&flowless, 1, sgwTunnels(5), none)).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingToEPS(nil, 1, sgwTunnels(5), none)).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingToEPS(table, 3, sgwTunnels(5), none)).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingToEPS(table, 1, sgwTunnels(200), none)).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingToEPS(table, 1, sgwTunnels(5, 5), none)).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingToEPS(table, 1, []mapping.ForwardingTunnel{{EBI: 5}}, none)).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingToEPS(table, 2, sgwTunnels(6, 7), mapping.ForwardingOptions{FirstRuleID: 65535})).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingTo5GS(table, 1, both, gnbTunnel(), none)).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingTo5GS(table, 2, both, tunnelAt(1, "0.0.0.0"), none)).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingTo5GS(table, 2, both, gnbTunnel(), always(upfTunnel(1), nil))).fails(t, codec.ErrInvalid)
	of(mapping.ForwardingTo5GS(table, 2, mapping.QFIs(1), gnbTunnel(), always(upfTunnel(0), nil))).fails(t, codec.ErrInvalid)
	full := errors.New("no TEID left")
	of(mapping.ForwardingTo5GS(table, 2, both, gnbTunnel(), always(ident.TunnelEndpoint{}, full))).fails(t, full)
}

func TestResolveChecksTheResponse(t *testing.T) {
	chosen := func(tunnels ...ident.TunnelEndpoint) (created []pfcp.CreatedPDR) {
		for i, e := range tunnels {
			created = append(created, pfcp.CreatedPDR{PDRID: pfcp.PDRID(1000 + i), LocalFTEID: pfcp.NewFTEID(e)})
		}
		return created
	}
	toEPS := of(mapping.ForwardingToEPS(forwardedBearers(t), 2, sgwTunnels(6, 7), mapping.ForwardingOptions{})).must(t)
	to5GS := of(mapping.ForwardingTo5GS(forwardedBearers(t), 2, mapping.QFIs(1, 3), gnbTunnel(), mapping.ForwardingOptions{})).must(t)
	of(toEPS.Resolve(nil)).fails(t, codec.ErrMissing)
	of(toEPS.Resolve(chosen(upfTunnel(1), upfTunnel(2)))).fails(t, codec.ErrInvalid)
	of(toEPS.Resolve(chosen(tunnelAt(1, "2001:db8::10")))).fails(t, codec.ErrInvalid)
	of(to5GS.Resolve(chosen(upfTunnel(1)))).fails(t, codec.ErrMissing)
	of(to5GS.Resolve(chosen(upfTunnel(1), upfTunnel(1)))).fails(t, codec.ErrInvalid)

	// A UPF may name a shared tunnel once, in any of its PDRs.
	for _, created := range [][]pfcp.CreatedPDR{chosen(upfTunnel(1)), chosen(upfTunnel(2), upfTunnel(1))[1:]} {
		for _, b := range of(toEPS.Resolve(created)).must(t).Bearers {
			same(t, upfTunnel(1), b.Tunnel)
		}
	}
	if !toEPS.PDRs[0].PDI.LocalFTEID.Choose || toEPS.Bearers[0].Tunnel.IsValid() {
		t.Error("Resolve changed its receiver")
	}
}

func TestApplyTakesOnlyForwardingRules(t *testing.T) {
	f := of(mapping.ForwardingTo5GS(forwardedBearers(t), 2, mapping.QFIs(1, 3), gnbTunnel(), callerChosen())).must(t)
	f.PDRs[1].PDI.SourceInterfaceType = nil // as before Release 18
	m := &pfcp.SessionModificationRequest{
		CreatePDRs: []pfcp.CreatePDR{{PDRID: 1, FARID: new(pfcp.FARID(1)), QERIDs: []pfcp.QERID{1}}},
		CreateFARs: []pfcp.CreateFAR{{FARID: 1, ForwardingParameters: &pfcp.ForwardingParameters{
			DestinationInterface: pfcp.DestinationInterfaceCore, OuterHeaderCreation: pfcp.NewOuterHeaderCreation(gnbTunnel())}}},
		CreateQERs: []pfcp.CreateQER{{QERID: 1}},
		RemovePDRs: []pfcp.RemovePDR{{PDRID: 2}},
		UpdateFARs: []pfcp.UpdateFAR{{FARID: 2}},
	}
	f.Create(m)
	of(mapping.ForwardingRules{}.Apply(m)).is(t, f.ForwardingRules)
	of(f.Apply(m)).fails(t, codec.ErrInvalid)
	of(f.Apply(nil)).fails(t, codec.ErrInvalid)
	of(f.Apply(&pfcp.SessionModificationRequest{UpdateFARs: []pfcp.UpdateFAR{{FARID: 1000}}})).fails(t, mapping.ErrUnmappable)
}

func TestForwarderRulesRefuseWhatCannotBeHonoured(t *testing.T) {
	type rules = *mapping.ForwardingRules
	header := func(r rules) *pfcp.OuterHeaderCreation { return r.FARs[0].ForwardingParameters.OuterHeaderCreation }
	for want, change := range map[string]func(rules){
		"mapped: PDR 1000 has SDFFilters":      func(r rules) { r.PDRs[0].PDI.SDFFilters = make([]pfcp.SDFFilter, 1) },
		"mapped: PDR 1000 has UEIPAddresses":   func(r rules) { r.PDRs[0].PDI.UEIPAddresses = make([]pfcp.UEIPAddress, 1) },
		"mapped: PDR 1001 has URRIDs":          func(r rules) { r.PDRs[1].URRIDs = []pfcp.URRID{1} },
		"mapped: PDR 1000 has Unknown":         func(r rules) { r.PDRs[0].PDI.Unknown = pfcp.Removal(124) },
		"mapped: PDR 1000 has no LocalFTEID":   func(r rules) { r.PDRs[0].PDI.LocalFTEID = nil },
		"mapped: PDR 1000 has no OuterHeader":  func(r rules) { r.PDRs[0].OuterHeaderRemoval = nil },
		"mapped: PDR 1001 has no OuterHeader":  func(r rules) { r.PDRs[1].OuterHeaderRemoval.Header = 2 },
		"mapped: PDR 1001 has 0x00000101@192":  func(r rules) { r.PDRs[1].PDI.LocalFTEID = pfcp.NewFTEID(tunnelAt(0x101, "192.0.2.11")) },
		"mapped: FAR 1000 has BUFF":            func(r rules) { r.FARs[0].ApplyAction = pfcp.ApplyAction{BUFF: true} },
		"mapped: FAR 1000 has DUPL":            func(r rules) { r.FARs[0].ApplyAction.DUPL = true },
		"mapped: FAR 1000 does not forward":    func(r rules) { r.FARs[0].ForwardingParameters = nil },
		"mapped: FAR 1000 has UDPIPv4":         func(r rules) { header(r).Headers = pfcp.CreatedHeaders{UDPIPv4: true} },
		"mapped: FAR 1000 has CTag":            func(r rules) { header(r).CTag = new(pfcp.VLANTag) },
		"mapped: QER 1000 has MBR":             func(r rules) { r.QERs[0].MBR = new(pfcp.BitRates) },
		"mapped: QER 1001 has a GateStatus":    func(r rules) { r.QERs[1].GateStatus.Downlink = pfcp.GateClosed },
		"invalid: PDR 1000 still asks":         func(r rules) { r.PDRs[0].PDI.LocalFTEID = &pfcp.FTEID{Choose: true} },
		"invalid: PDR 1000 has the LocalFTEID": func(r rules) { r.PDRs[0].PDI.LocalFTEID.TEID = 0 },
		"invalid: PDR 1000 has no FARID":       func(r rules) { r.PDRs[0].FARID = nil },
		"invalid: PDR 1000 names FAR 1000":     func(r rules) { r.FARs = nil },
		"invalid: PDR 1000 names QER 1000":     func(r rules) { r.QERs = nil },
		"invalid: PDR 1000 matches QFI 64":     func(r rules) { r.PDRs[0].PDI.QFIs = []pfcp.QFI{64} },
		"invalid: PDR 1001 and another":        func(r rules) { r.PDRs[1].PDI.LocalFTEID.TEID = 0x101 },
		"invalid: QER 1000 inserts QFI 64":     func(r rules) { *r.QERs[0].QFI = 64 },
		"invalid: the QERs of PDR 1000":        func(r rules) { r.PDRs[0].QERIDs = []pfcp.QERID{1000, 1001} },
		"invalid: the OuterHeaderCreation":     func(r rules) { header(r).IPv4 = netip.Addr{} },
		"invalid: FAR 1000 sends to 0.0.0.0":   func(r rules) { header(r).IPv4 = netip.IPv4Unspecified() },
		"invalid: two QERs":                    func(r rules) { r.QERs[1].QERID = 1000 },
	} {
		f := of(mapping.ForwardingTo5GS(forwardedBearers(t), 2, mapping.QFIs(1, 3), gnbTunnel(), callerChosen())).must(t)
		change(&f.ForwardingRules)
		if got, err := f.ForwarderRules(); err == nil || got != nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %s", err, want)
		}
	}
}

func TestForwarderRulesOfOtherSMFs(t *testing.T) {
	fresh := func() mapping.Forwarding {
		return of(mapping.ForwardingToEPS(forwardedBearers(t), 2, sgwTunnels(6, 7), callerChosen())).must(t)
	}
	for _, c := range []struct {
		first, second []pfcp.QFI // the second PDR has the higher precedence
		want          []gtpu.Rule
	}{
		{[]pfcp.QFI{1, 3}, []pfcp.QFI{3}, []gtpu.Rule{ruleToSGW(0x101, 0x207, 3), ruleToSGW(0x101, 0x206, 1)}},
		{nil, []pfcp.QFI{3}, []gtpu.Rule{ruleToSGW(0x101, 0x207, 3), ruleToSGW(0x101, 0x206)}},
		{[]pfcp.QFI{3}, []pfcp.QFI{3}, []gtpu.Rule{ruleToSGW(0x101, 0x207, 3)}},
		{[]pfcp.QFI{1}, nil, []gtpu.Rule{ruleToSGW(0x101, 0x207)}},
		{nil, nil, []gtpu.Rule{ruleToSGW(0x101, 0x207)}},
	} {
		f := fresh()
		f.PDRs[0].PDI.QFIs, f.PDRs[1].PDI.QFIs, *f.PDRs[0].Precedence = c.first, c.second, 9
		of(f.ForwarderRules()).is(t, c.want)
	}

	// An SGW-U on IPv6, whose peer has both families.
	f := fresh()
	f.PDRs = []pfcp.CreatePDR{{
		PDI:                pfcp.PDI{LocalFTEID: pfcp.NewFTEID(tunnelAt(5, "2001:db8::10"))},
		OuterHeaderRemoval: &pfcp.OuterHeaderRemoval{Header: pfcp.RemovedHeaderGTPUIPv6}, FARID: &f.FARs[0].FARID,
	}}
	f.FARs[0].ForwardingParameters.OuterHeaderCreation = pfcp.NewOuterHeaderCreation(of(ident.ParseTunnelEndpoint("0x00000006@192.0.2.20,2001:db8::20")).must(t))
	of(f.ForwarderRules()).is(t, []gtpu.Rule{{TEID: 5, Action: gtpu.Relay, Peer: netip.MustParseAddrPort("[2001:db8::20]:2152"), PeerTEID: 6}})

	f = fresh()
	f.FARs[1].ForwardingParameters.NetworkInstance = pfcp.NetworkInstance("other")
	of(f.ForwarderRules()).fails(t, mapping.ErrUnmappable)
}

// Whatever request a UPF can read, the rules that come of it are ones that the
// forwarder's table takes.
func FuzzForwarderRules(f *testing.F) {
	table, _ := mapping.NewBearerTable(subscriberBearers...)
	toEPS, _ := mapping.ForwardingToEPS(&table, 2, sgwTunnels(6, 7), mapping.ForwardingOptions{})
	to5GS, _ := mapping.ForwardingTo5GS(&table, 2, mapping.QFIs(1, 3), gnbTunnel(), callerChosen())
	for _, seed := range []mapping.Forwarding{toEPS, to5GS} {
		var m pfcp.SessionModificationRequest
		seed.Create(&m)
		b, err := m.MarshalBinary()
		if err != nil || len(m.CreatePDRs) != 2 {
			f.Fatal(m, err)
		}
		f.Add(b)
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		decoded, _ := pfcp.Unmarshal(b)
		m, _ := decoded.(*pfcp.SessionModificationRequest)
		held, err := mapping.ForwardingRules{}.Apply(m)
		if err == nil {
			held, _, err = held.Allocate(upfTunnels())
		}
		if rules, rulesErr := held.ForwarderRules(); err == nil && rulesErr == nil {
			if err := new(gtpu.Table).Set(1, rules...); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func ExampleForwardingToEPS() {
	check := func(err error) {
		if err != nil {
			panic(err)
		}
	}

	// The SMF has two flows on E-RAB 5, for which the SGW has given a tunnel.
	bearers, err := mapping.NewBearerTable(mapping.Bearer{EBI: 5, Session: 1, Flows: mapping.QFIs(1, 2), Default: true})
	check(err)
	sgw := []mapping.ForwardingTunnel{{EBI: 5, Tunnel: ident.NewTunnelEndpoint(0x205, netip.MustParseAddr("192.0.2.20"))}}
	forwarding, err := mapping.ForwardingToEPS(&bearers, 1, sgw, mapping.ForwardingOptions{})
	check(err)
	var request pfcp.SessionModificationRequest
	forwarding.Create(&request)

	// The UPF chooses a tunnel and sets up its forwarder.
	held, err := mapping.ForwardingRules{}.Apply(&request)
	check(err)
	held, created, err := held.Allocate(func(pfcp.CreatePDR) (ident.TunnelEndpoint, error) {
		return ident.NewTunnelEndpoint(0x101, netip.MustParseAddr("192.0.2.10")), nil
	})
	check(err)
	rules, err := held.ForwarderRules()
	check(err)
	var table gtpu.Table
	check(table.Set(request.SEID, rules...))
	fmt.Printf("%v %d to %v\n", rules[0].Action, rules[0].MatchQFIs, rules[0].Peer)

	// The SMF learns where the source gNB is to send.
	forwarding, err = forwarding.Resolve(created)
	check(err)
	fmt.Println(forwarding.Bearers[0].Tunnel)
	// Output:
	// RemoveQFI [1 2] to 192.0.2.20:2152
	// 0x00000101@192.0.2.10
}
