package sim

import (
	"fmt"
	"maps"
	"time"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
)

// A session's own PFCP rules are not the library's business. Here they come down to an uplink
// PDR for N3, and for each bearer an uplink PDR for S5-U and a downlink PDR with its FAR.

// Start is when the simulated nodes started, and when a capture of them begins.
var Start = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// A downlink rule has its bearer's EBI as its ID, or noBearer for the flows that have none.
// The uplink rules add the session's ID or the EBI to their first.
const (
	noBearer      = 16
	uplinkFAR     = 32
	firstN3PDR    = 0x100
	firstS5PDR    = 0x200
	firstSMFsSEID = 0x300
)

// An upfPath takes a request to the UPF and returns its response.
type upfPath func(request Message) Message

// overN4 is the path of the procedures between the systems.
func (s *smf) overN4(request Message) Message { return s.insist(s.gateway.role, request).Message }

// atOnce is the path of what happens within one system, which takes no time unless the UPF
// is another program's.
func (s *smf) atOnce(request Message) Message {
	if s.Outside[s.gateway.role] {
		return s.overN4(request)
	}
	return s.gateway.answer(request)
}

// Associate sets up the SMF's association with the UPF, which a real one needs before any session.
func (w *World) Associate() {
	request := &pfcp.AssociationSetupRequest{NodeID: pfcp.NodeID{Addr: w.Plan[SMF].Primary()}, RecoveryTimeStamp: Start}
	if response, ok := w.smf.atOnce(request).(*pfcp.AssociationSetupResponse); !ok || response.Cause != pfcp.CauseRequestAccepted {
		w.fail("the UPF did not accept the association")
	}
}

var pdnTypes = map[ngap.PDUSessionType]pfcp.PDNType{
	ngap.PDUSessionTypeIPv4:         pfcp.PDNTypeIPv4,
	ngap.PDUSessionTypeIPv6:         pfcp.PDNTypeIPv6,
	ngap.PDUSessionTypeIPv4v6:       pfcp.PDNTypeIPv4v6,
	ngap.PDUSessionTypeEthernet:     pfcp.PDNTypeEthernet,
	ngap.PDUSessionTypeUnstructured: pfcp.PDNTypeNonIP,
}

// establishRules gives a session its PFCP session, with the uplink of N3.
func (s *smf) establishRules(sm *smfSession, path upfPath) error {
	own := s.Plan[s.role]
	request := &pfcp.SessionEstablishmentRequest{
		NodeID:     pfcp.NodeID{Addr: own.Primary()},
		CPFSEID:    pfcp.FSEID{SEID: uint64(s.serial())<<16 | firstSMFsSEID | uint64(sm.ID), IPv4: own.IPv4, IPv6: own.IPv6},
		PDNType:    new(pdnTypes[sm.Type]),
		CreatePDRs: []pfcp.CreatePDR{s.uplinkPDR(sm, firstN3PDR+pfcp.PDRID(sm.ID), pfcp.InterfaceTypeN33GPPAccess)},
		CreateFARs: []pfcp.CreateFAR{{
			FARID: uplinkFAR, ApplyAction: pfcp.ApplyAction{FORW: true},
			ForwardingParameters: &pfcp.ForwardingParameters{DestinationInterface: pfcp.DestinationInterfaceCore},
		}},
	}
	if s.role == VSMF {
		s.addN9(request, sm)
	}
	response, ok := path(request).(*pfcp.SessionEstablishmentResponse)
	if !ok || response.Cause != pfcp.CauseRequestAccepted || response.UPFSEID == nil {
		return fmt.Errorf("the UPF did not establish session %d", sm.ID)
	}
	sm.SEID = response.UPFSEID.SEID
	sm.takeUplinks(response.CreatedPDRs)
	return nil
}

func (s *smf) uplinkPDR(sm *smfSession, id pfcp.PDRID, on pfcp.InterfaceType) pfcp.CreatePDR {
	upf := s.Plan[s.gateway.role]
	return pfcp.CreatePDR{
		PDRID: id, Precedence: new(pfcp.Precedence(id)), FARID: new(pfcp.FARID(uplinkFAR)),
		PDI: pfcp.PDI{
			SourceInterface: pfcp.SourceInterfaceAccess, SourceInterfaceType: &on, UEIPAddresses: sm.ueAddresses(false),
			LocalFTEID: &pfcp.FTEID{Choose: true, ChooseIPv4: upf.IPv4.IsValid(), ChooseIPv6: upf.IPv6.IsValid()},
		},
		OuterHeaderRemoval: &pfcp.OuterHeaderRemoval{Header: pfcp.RemovedHeaderGTPU},
	}
}

func (sm *smfSession) ueAddresses(asDestination bool) []pfcp.UEIPAddress {
	if !sm.IPv4.IsValid() && !sm.IPv6.IsValid() {
		return nil
	}
	return []pfcp.UEIPAddress{{IPv4: sm.IPv4, IPv6: sm.IPv6, Destination: asDestination}}
}

func (sm *smfSession) takeUplinks(created []pfcp.CreatedPDR) {
	for _, pdr := range created {
		switch {
		case pdr.LocalFTEID == nil:
		case pdr.PDRID > firstS5PDR:
			sm.BearerUplinks = with(sm.BearerUplinks, mapping.EBI(pdr.PDRID-firstS5PDR), pdr.LocalFTEID.Endpoint())
		default:
			sm.Uplink = pdr.LocalFTEID.Endpoint()
		}
	}
}

// wantedRules says which downlink rules the session's flows need.
func (sm *smfSession) wantedRules() (wanted [noBearer + 1]bool) {
	if sm.homeUplink.IsValid() { // a V-UPF has one for all that comes over N9
		wanted[noBearer] = true
		return wanted
	}
	for _, flow := range sm.Flows {
		if ebi, ok := sm.Bearers.EBI(sm.ID, flow.QFI); ok {
			wanted[ebi] = true
		} else {
			wanted[noBearer] = true
		}
	}
	return wanted
}

// downlink returns where a rule's packets go, which is nowhere while the UE is idle in 5GS.
func (sm *smfSession) downlink(rule int) ident.TunnelEndpoint {
	if sm.SGW.IsValid() {
		return sm.BearerDownlinks[mapping.EBI(rule)]
	}
	return sm.Downlink
}

// updateRules brings the UPF's rules into line with the session's bearers and tunnels.
// Without a tunnel the UPF buffers, and reports the first packet.
func (s *smf) updateRules(sm *smfSession, path upfPath, endMarkers bool) {
	request := &pfcp.SessionModificationRequest{Header: pfcp.Header{SEID: sm.SEID}}
	wanted := sm.wantedRules()
	for rule := range wanted {
		switch to := sm.downlink(rule); {
		case wanted[rule] && sm.rules[rule]:
			request.UpdateFARs = append(request.UpdateFARs, updatedFAR(rule, to, endMarkers))
		case wanted[rule]:
			s.createRules(request, sm, rule, to)
		case sm.rules[rule]:
			removeRules(request, rule)
		}
	}
	sm.rules = wanted
	response, ok := path(request).(*pfcp.SessionModificationResponse)
	if !ok || response.Cause != pfcp.CauseRequestAccepted {
		s.fail("the UPF did not take the rules of session %d", sm.ID)
		return
	}
	sm.takeUplinks(response.CreatedPDRs)
}

func updatedFAR(rule int, to ident.TunnelEndpoint, endMarkers bool) pfcp.UpdateFAR {
	if !to.IsValid() {
		return pfcp.UpdateFAR{FARID: pfcp.FARID(rule), ApplyAction: &pfcp.ApplyAction{BUFF: true, NOCP: true}}
	}
	parameters := &pfcp.UpdateForwardingParameters{OuterHeaderCreation: pfcp.NewOuterHeaderCreation(to)}
	if endMarkers {
		parameters.SMReqFlags = &pfcp.PFCPSMReqFlags{SNDEM: true}
	}
	return pfcp.UpdateFAR{FARID: pfcp.FARID(rule), ApplyAction: &pfcp.ApplyAction{FORW: true}, UpdateForwardingParameters: parameters}
}

func downlinkFAR(rule int, to ident.TunnelEndpoint) pfcp.CreateFAR {
	far := pfcp.CreateFAR{
		FARID: pfcp.FARID(rule), ApplyAction: pfcp.ApplyAction{BUFF: true, NOCP: true},
		ForwardingParameters: &pfcp.ForwardingParameters{DestinationInterface: pfcp.DestinationInterfaceAccess},
	}
	if to.IsValid() {
		far.ApplyAction = pfcp.ApplyAction{FORW: true}
		far.ForwardingParameters.OuterHeaderCreation = pfcp.NewOuterHeaderCreation(to)
	}
	return far
}

func (s *smf) createRules(request *pfcp.SessionModificationRequest, sm *smfSession, rule int, to ident.TunnelEndpoint) {
	far := downlinkFAR(rule, to)
	request.CreateFARs = append(request.CreateFARs, far)
	request.CreatePDRs = append(request.CreatePDRs, pfcp.CreatePDR{
		PDRID: pfcp.PDRID(rule), Precedence: new(pfcp.Precedence(rule)), FARID: &far.FARID,
		PDI: pfcp.PDI{SourceInterface: pfcp.SourceInterfaceCore, UEIPAddresses: sm.ueAddresses(true)},
	})
	if rule != noBearer {
		request.CreatePDRs = append(request.CreatePDRs, s.uplinkPDR(sm, pfcp.PDRID(firstS5PDR+rule), pfcp.InterfaceTypeS5S8U))
	}
}

func removeRules(request *pfcp.SessionModificationRequest, rule int) {
	request.RemoveFARs = append(request.RemoveFARs, pfcp.RemoveFAR{FARID: pfcp.FARID(rule)})
	request.RemovePDRs = append(request.RemovePDRs, pfcp.RemovePDR{PDRID: pfcp.PDRID(rule)})
	if rule != noBearer {
		request.RemovePDRs = append(request.RemovePDRs, pfcp.RemovePDR{PDRID: pfcp.PDRID(firstS5PDR + rule)})
	}
}

// with returns a copy of m with one more entry. Contexts share their maps with their copies.
func with[K comparable, V any](m map[K]V, key K, value V) map[K]V {
	next := make(map[K]V, len(m)+1)
	maps.Copy(next, m)
	next[key] = value
	return next
}
