package n26_test

import (
	"errors"
	"fmt"
	"log"
	"net/netip"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/mapping/security"
	"github.com/interwork/interwork/ngap"
)

// A handover to EPS, from the gNB's Handover Required to the eNB's Handover Request.
func Example() {
	plmn := ident.MustParsePLMN("999-123")
	host := netip.MustParseAddr("192.0.2.1")
	var teid uint32
	newTunnel := func() ident.TunnelEndpoint { teid++; return ident.NewTunnelEndpoint(teid, host) }
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}

	// The nodes' configuration.
	amf := n26.AMF{GUAMI: ident.GUAMI{PLMN: plmn, AMFRegionID: 1}}
	mme := n26.MME{GUMMEI: ident.GUMMEI{PLMN: plmn, MMEGroupID: 0x8001}}
	smf := n26.SMF{}
	sgw := n26.SGW{NewTunnel: func(gtpv2.InterfaceType) (ident.TunnelEndpoint, error) { return newTunnel(), nil }}

	// A UE with one session, as its SMF and its AMF hold it.
	sm := &n26.SMFContext{
		Session: mapping.Session{
			ID: 1, Type: ngap.PDUSessionTypeIPv4, SSCMode: 1, DefaultQFI: 1,
			AMBR:  mapping.BitRates{Uplink: 200 * mapping.Mbps, Downlink: mapping.Gbps},
			Flows: []mapping.Flow{{QFI: 1, QoS: mapping.FlowQoS{FiveQI: 9, ARP: mapping.ARP{Priority: 9}}}},
		},
		DNN: "internet", IPv4: netip.MustParseAddr("198.51.100.1"),
		PGW: newTunnel(), PGWName: "smf.example.net",
		BearerUplinks: map[mapping.EBI]ident.TunnelEndpoint{5: newTunnel()},
	}
	_, _, err := smf.Policy.AssignEBIs(&sm.Bearers, sm.Session)
	check(err)
	atAMF := &n26.AMFContext{
		Subscriber:  n26.Subscriber{IMSI: ident.MustParseIMSI("999123000000001"), NetworkCapability: []byte{0xe0, 0x60}},
		AMFUENGAPID: 1, RANUENGAPID: 2, N26: newTunnel(),
		Security: security.Context5GS{
			KAMF:          security.NewKey([32]byte{1}),
			EPSAlgorithms: security.Algorithms{Ciphering: security.AES, Integrity: security.AES},
		},
		Sessions: []n26.AMFSession{{ID: 1}}, Bearers: sm.Bearers,
	}

	// What the gNB sends.
	target, err := mapping.TargetToNGAP(mapping.Target{Kind: mapping.TargetENB, PLMN: plmn, ID: 7, IDBits: mapping.MacroENBBits, AreaCode: 42})
	check(err)
	required := &ngap.HandoverRequired{
		AMFUENGAPID: 1, RANUENGAPID: 2, HandoverType: ngap.HandoverTypeFiveGSToEPS, TargetID: target,
		Cause:                              ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkTimeCriticalHandover)},
		PDUSessionResourceListHORqd:        []ngap.PDUSessionResourceItemHORqd{{PDUSessionID: 1}},
		SourceToTargetTransparentContainer: []byte{0},
	}

	// The AMF asks the SMFs, then the MME.
	retrievals, err := amf.RetrieveRequests(atAMF, required)
	check(err)
	var connections []n26.PDNConnection
	for _, retrieval := range retrievals {
		if connection, err := smf.PDNConnection(sm, retrieval); err == nil {
			connections = append(connections, connection)
		}
	}
	relocation, err := amf.ForwardRelocationRequest(atAMF, required, connections)
	check(err)
	fmt.Println(relocation.MessageName(), "for", relocation.IMSI, "with APN", relocation.PDNConnections[0].APN)

	// The MME asks the SGW, then the eNB.
	atMME, atSGW := &n26.MMEContext{MMEUES1APID: 3, N26: newTunnel(), S11: newTunnel()}, &n26.SGWContext{}
	creations, err := mme.CreateSessionRequests(atMME, relocation)
	check(err)
	var created []*gtpv2.CreateSessionResponse
	for _, creation := range creations {
		response, _, err := sgw.CreateSessionResponse(atSGW, creation)
		check(err)
		created = append(created, response)
	}
	request, err := mme.HandoverRequest(atMME, relocation, created)
	check(err)
	erab := request.ERABToBeSetupListHOReq[0]
	fmt.Println(request.MessageName(), "with E-RAB", erab.ERABID, "of QCI", erab.ERABlevelQosParameters.QCI)
	// Output:
	// Forward Relocation Request for 999123000000001 with APN internet.mnc123.mcc999.gprs
	// HandoverRequest with E-RAB 5 of QCI 9
}

// A step that fails has the reply ready.
func ExampleError() {
	mme := n26.MME{GUMMEI: ident.GUMMEI{PLMN: ident.MustParsePLMN("999-123")}}
	var ue n26.MMEContext
	request := &gtpv2.ForwardRelocationRequest{
		Header:      gtpv2.Header{SequenceNumber: 7},
		SenderFTEID: gtpv2.FTEID{InterfaceType: gtpv2.InterfaceN26AMF, TEID: 1, IPv4: netip.MustParseAddr("192.0.2.1")},
	}

	_, err := mme.CreateSessionRequests(&ue, request)
	if e, ok := errors.AsType[*n26.Error](err); ok {
		fmt.Println(e)
		if e.Reply != nil {
			octets, _ := e.Reply.MarshalBinary()
			fmt.Printf("%s, cause %d: %x\n", e.Reply.MessageName(), e.Cause.Value, octets)
		}
		if !errors.Is(e, n26.ErrUnexpected) {
			mme.Release(&ue) // and send what that returns
		}
	}
	// Output:
	// n26: ForwardRelocationRequest.MMContext: missing
	// Forward Relocation Response, cause 70: 4886001200000001000007000200060046006b000000
}

// Without N26, the UE attaches and names the PDU session that it wants to keep.
func ExampleMME_HandoverAttachRequest() {
	plmn := ident.MustParsePLMN("999-123")
	mme := n26.MME{GUMMEI: ident.GUMMEI{PLMN: plmn}}
	ue := n26.MMEContext{S11: ident.NewTunnelEndpoint(1, netip.MustParseAddr("192.0.2.2"))}
	ue.IMSI = ident.MustParseIMSI("999123000000001")

	request, err := mme.HandoverAttachRequest(&ue, n26.HandoverAttach{
		APN: "internet", Type: gtpv2.PDNTypeIPv4, Options: nas.UplinkPCO{PDUSessionID: 3},
		PGW: netip.MustParseAddr("192.0.2.3"), EBI: 5,
		QoS:  mapping.BearerQoS{QCI: 9, ARP: mapping.ARP{Priority: 9}},
		AMBR: mapping.BitRates{Uplink: mapping.Mbps, Downlink: mapping.Mbps},
		TAI:  ident.TAI{PLMN: plmn, TAC: 42}, ECGI: gtpv2.ECGI{PLMN: plmn, ECI: 0x701},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(n26.SMF{}.HandoverAttachSession(request))
	// Output: 3 <nil>
}
