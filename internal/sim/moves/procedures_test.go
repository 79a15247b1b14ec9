package moves_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// The procedures, in phases at which a test can stop. A handover goes to the other system.

func (n *network) prepareHandover() { n.do(n.world.HandOver) }

func (n *network) executeHandover() {
	n.do(n.world.Arrive)
	n.release()
}

func (n *network) handover() {
	n.prepareHandover()
	n.executeHandover()
}

// release lets the timers run out, so that the procedure ends at every node.
func (n *network) release() { n.inWorld((*sim.World).RunOutTimers) }

// askTarget stops with the Handover Request on its way, and its answer never comes.
func (n *network) askTarget() {
	asked := func() bool { return every[*s1ap.HandoverRequest](n) != nil || every[*ngap.HandoverRequest](n) != nil }
	n.inWorld(func(w *sim.World) { w.DoUntil(w.HandOver, asked) })
	n.world.Memory.Weather = func(from, to sim.Role, m sim.Message) sim.Fate {
		switch m.(type) {
		case *s1ap.HandoverRequestAcknowledge, *ngap.HandoverRequestAcknowledge:
			return sim.Fate{Lost: true}
		}
		return n.weather(from, to, m)
	}
}

// cancel has the source withdraw. A preparation that this overtakes ends as out of turn.
func (n *network) cancel() {
	n.inWorld(func(w *sim.World) {
		w.Do(w.CancelHandover)
		if n.stop != nil && errors.Is(n.stop, n26.ErrUnexpected) {
			n.stop = nil
		}
	})
	n.release()
}

// refuse has the target RAN node fail the handover, with a cause of its protocol.
func (n *network) refuse(cause any) {
	n.refusal = cause
	n.prepareHandover()
}

// idle has the UE announce itself in the other system, with the scenario's count, 12.
func (n *network) idle() {
	n.do(func() {
		n.world.Security5GS.UplinkCount, n.world.SecurityEPS.UplinkCount = 11, 11
		n.world.UE.NetworkCapability = slices.Concat(n.AMF.NetworkCapability, n.MME.NetworkCapability)[:2]
		n.world.Authenticate()
		n.world.DropRadio()
		n.world.MoveIdle()
	})
	n.release()
}

func (n *network) withSRVCC() *network {
	n.AMF.STNSR, n.AMF.CMSISDN = &gtpv2.STNSR{NANPI: 0x91, Digits: "15555550199"}, "15555550100"
	n.AMF.SRVCCCapability = &gtpv2.AdditionalMMContextForSRVCC{Classmark2: []byte{0x57, 0x58, 0xa6}, SupportedCodecs: []byte{0x04, 0x02, 0x60, 0x04}}
	return n
}

func (n *network) srvcc() {
	capability := *n.AMF.SRVCCCapability
	capability.Classmark2 = []byte{0x57, 0x58, 0x26} // what the MSC expects
	n.AMF.SRVCCCapability = &capability
	n.do(func() {
		n.world.Authenticate()
		n.world.MoveToUTRAN()
	})
	n.release()
}

// attach is the two steps of a move without N26, which the simulated nodes do not make.
func (n *network) attach() {
	n.MME.Subscriber = subscriber()
	request := sure(n.mme.HandoverAttachRequest(&n.MME, n26.HandoverAttach{
		APN: "internet", Type: gtpv2.PDNTypeIPv4v6, Options: nas.UplinkPCO{PDUSessionID: 1}, PGW: at(hostSMF, 0).IPv4, EBI: 5,
		QoS: mapping.BearerQoS{QCI: 9, ARP: internet().Flows[0].QoS.ARP}, AMBR: internet().AMBR,
		TAI: ident.TAI{PLMN: homePLMN(), TAC: 0x2a}, ECGI: gtpv2.ECGI{PLMN: homePLMN(), ECI: 0xe0b0101},
	}))
	n.note()
	if n.deliver(request) {
		_, err := n.smf.HandoverAttachSession(request)
		n.stop = n.check(err)
	}
}

// A procedure is one of all that there are, with the network that it starts from.
type procedure struct {
	name  string
	start func(testing.TB) *network
	run   func(*network)
	// refused says that it ends with ErrRejected.
	refused bool
}

func procedures() []procedure {
	from5GS := func(tb testing.TB) *network { return in5GS(tb).withSRVCC() }
	fromEPS := func(tb testing.TB) *network { return inEPS(tb) }
	direct := func(run func(*network)) func(*network) {
		return func(n *network) { n.directPath = true; run(n) }
	}
	return []procedure{
		{name: "handover to EPS", start: from5GS, run: (*network).handover},
		{name: "handover to 5GS", start: fromEPS, run: (*network).handover},
		{name: "direct to EPS", start: from5GS, run: direct((*network).handover)},
		{name: "direct to 5GS", start: fromEPS, run: direct((*network).handover)},
		{name: "partly to EPS", start: from5GS, run: func(n *network) { n.refusedBearers = mapping.EBIs(7); n.handover() }},
		{name: "partly to 5GS", start: fromEPS, run: func(n *network) { n.refusedSessions = []mapping.SessionID{2}; n.handover() }},
		{name: "cancel to EPS", start: from5GS, run: func(n *network) { n.prepareHandover(); n.cancel() }},
		{name: "cancel to 5GS", start: fromEPS, run: func(n *network) { n.prepareHandover(); n.cancel() }},
		{name: "failure to EPS", start: from5GS, refused: true, run: func(n *network) { n.refuse(s1apCause(s1ap.CauseRadioNetworkCellNotAvailable)) }},
		{name: "failure to 5GS", start: fromEPS, refused: true, run: func(n *network) { n.refuse(ngapCause(ngap.CauseRadioNetworkCellNotAvailable)) }},
		{name: "idle to EPS", start: from5GS, run: (*network).idle},
		{name: "idle to 5GS", start: fromEPS, run: (*network).idle},
		{name: "SRVCC", start: from5GS, run: (*network).srvcc},
		{name: "attach", start: from5GS, run: (*network).attach},
	}
}

// play runs p to its usual end.
func (p procedure) play(tb testing.TB) *network {
	tb.Helper()
	n := p.start(tb)
	if p.refused {
		_ = n.fails(func() { p.run(n) }, n26.ErrRejected)
		return n
	}
	return n.complete(func() { p.run(n) })
}
