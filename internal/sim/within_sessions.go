package sim

import (
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim/ue"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/nas"
)

// This file stands in for session management within one system. The UE is told what it
// would be told in NAS, and the nodes' contexts are set at a stroke.

func flowsOf(sm *n26.SMFContext) (set mapping.QFISet) {
	for _, f := range sm.Flows {
		set |= mapping.QFIs(f.QFI)
	}
	return set
}

func bearersOf(table *mapping.BearerTable) (set mapping.EBISet) {
	for b := range table.All() {
		set |= mapping.EBIs(b.EBI)
	}
	return set
}

func (a *amf) hasSession(id mapping.SessionID) bool {
	return slices.ContainsFunc(a.ue.Sessions, func(s n26.AMFSession) bool { return s.ID == id })
}

// openSession establishes a session in the system that serves the UE. In EPS one that cannot
// be a PDN connection is not opened.
func (w *World) openSession(session n26.SMFContext) {
	sm := &smfSession{SMFContext: session}
	sm.PGW = w.smf.tunnel(control, uint8(sm.ID))
	left := w.assignBearers(sm)
	if w.core == MME && left != 0 || !w.ok(w.smf.establishRules(sm, w.smf.atOnce)) {
		return
	}
	w.smf.sessions = append(w.smf.sessions, sm)
	w.smf.updateRules(sm, w.smf.atOnce, false)
	if w.core == AMF {
		w.amf.remember(sm.ID, w.smf.locationOf(sm.ID))
		w.amf.ue.Sessions = append(slices.Clip(w.amf.ue.Sessions), n26.AMFSession{ID: sm.ID, SNSSAI: sm.SNSSAI, Emergency: sm.DNN == emergencyDNN})
	}
	if !w.extend(sm, flowsOf(&sm.SMFContext), bearersOf(&sm.Bearers)) {
		w.smf.remove(sm, w.smf.atOnce)
	}
}

// openFlow adds a flow to a session. In EPS one that gets no bearer of its own is not opened.
func (w *World) openFlow(sm *smfSession, flow mapping.Flow, filters ...nas.PacketFilter) {
	before := sm.SMFContext
	addFlow(&sm.SMFContext, flow, filters...)
	w.assignBearers(sm)
	added := bearersOf(&sm.Bearers) &^ bearersOf(&before.Bearers)
	if w.core == MME && added == 0 {
		sm.SMFContext = before
		return
	}
	w.smf.updateRules(sm, w.smf.atOnce, false)
	if !w.extend(sm, mapping.QFIs(flow.QFI), added) {
		sm.SMFContext = before
		w.smf.updateRules(sm, w.smf.atOnce, false)
	}
}

// assignBearers gives EBIs to the flows of sm that the UE does not know yet, and returns those
// left without one. It revokes none, and uses none that a node may still have in mind.
func (w *World) assignBearers(sm *smfSession) (left mapping.QFISet) {
	const elsewhere = 255
	taken := w.closedBearers
	if w.core == MME {
		taken |= w.mme.bearers()
	} else {
		taken |= bearersOf(&w.amf.ue.Bearers)
	}
	for _, other := range w.smf.sessions {
		taken |= bearersOf(&other.Bearers)
	}
	table := sm.Bearers
	for ebi := range (taken &^ bearersOf(&table)).All() {
		w.ok(table.Add(mapping.Bearer{EBI: ebi, Session: elsewhere}))
	}
	session := sm.Session
	if known := w.UE.Sessions[uint8(sm.ID)]; known != nil {
		if known.DefaultBearer() == 0 {
			return flowsOf(&sm.SMFContext)
		}
		session.Flows = without(session.Flows, func(f mapping.Flow) bool {
			told, ok := known.Flows[uint8(f.QFI)]
			return ok && told.EBI == 0
		})
	}
	policy := w.SMF.Policy
	policy.MayRevoke = func(_, _ mapping.Bearer) bool { return false }
	_, left, err := policy.AssignEBIs(&table, session)
	if err != nil { // the session cannot go to EPS
		return flowsOf(&sm.SMFContext)
	}
	table.RemoveSession(elsewhere)
	sm.Bearers = table
	return left
}

// extend makes new flows and bearers of a session known to all but its SMF and UPF.
func (w *World) extend(sm *smfSession, flows mapping.QFISet, bearers mapping.EBISet) bool {
	if w.core == MME && !w.extendInEPS(sm, bearers) {
		return false
	}
	if w.core == AMF {
		for ebi := range bearers.All() {
			b, _ := sm.Bearers.Bearer(ebi)
			b.Flows = 0 // an AMF never learns them
			w.ok(w.amf.ue.Bearers.Add(b))
		}
		w.connectSession(sm)
	}
	ies, err := w.describe(&sm.SMFContext, flows, bearers)
	return w.ok(err) && w.ok(w.UE.Update(uint8(sm.ID), ies))
}

// describe returns the NAS IEs that create flows and bearers of a session.
func (w *World) describe(sm *n26.SMFContext, flows mapping.QFISet, bearers mapping.EBISet) (ies ue.SessionIEs, err error) {
	var descriptions nas.QoSFlowDescriptions
	for _, f := range sm.Flows {
		if flows.Has(f.QFI) {
			ebi, _ := sm.Bearers.EBI(sm.ID, f.QFI)
			descriptions = append(descriptions, must(nas.NewQoSFlowDescription(f.QFI, f.QoS, ebi)))
		}
	}
	ies.Flows = must(descriptions.MarshalBinary())
	ies.Rules = must(sm.Rules.Of(flows).MarshalBinary())
	ies.AMBR = must(nas.SessionAMBR(sm.AMBR).MarshalBinary())
	if bearers == 0 {
		return ies, nil
	}

	connection, _, err := w.SMF.Policy.SessionToEPS(&sm.Bearers, sm.Session)
	if err != nil {
		return ies, err
	}
	var tfts map[mapping.EBI]nas.TFT
	if connection.Type != gtpv2.PDNTypeNonIP {
		if tfts, _, err = nas.TFTsFromQoSRules(sm.Rules, &sm.Bearers, sm.ID); err != nil {
			return ies, err
		}
	}
	var contexts nas.MappedEPSBearerContexts
	for _, b := range connection.Bearers {
		if !bearers.Has(b.EBI) {
			continue
		}
		context := nas.MappedEPSBearerContext{EBI: b.EBI, Operation: nas.Create, QoS: new(nas.NewEPSQoS(b.QoS))}
		if tft, ok := tfts[b.EBI]; ok {
			context.TFT = &tft
		}
		if b.EBI == connection.LinkedEBI {
			context.APNAMBR = new(nas.APNAMBR(connection.AMBR))
		}
		contexts = append(contexts, context)
	}
	ies.Bearers, err = contexts.MarshalBinary()
	return ies, err
}

// connectSession gives the gNB, if the UE is connected, those flows of a session that it lacks.
func (w *World) connectSession(sm *smfSession) {
	c := w.gnb.serving
	if c == nil {
		return
	}
	s := c.session(sm.ID)
	if s.id == 0 {
		s = &gnbSession{id: sm.ID, uplink: sm.Uplink, downlink: w.gnb.tunnel(access, uint8(sm.ID))}
		c.sessions = append(c.sessions, s)
		sm.Downlink = s.downlink
		w.calledSMF().updateRules(sm, w.calledSMF().atOnce, false)
	}
	for _, f := range sm.Flows {
		if s.flow(f.QFI).QFI == 0 {
			erab, _ := sm.Bearers.EBI(sm.ID, f.QFI)
			s.flows = append(s.flows, &gnbFlow{Flow: f, erab: erab})
		}
	}
}

// extendInEPS gives the MME, the SGW and the eNB new bearers of a session.
func (w *World) extendInEPS(sm *smfSession, bearers mapping.EBISet) bool {
	target := n26.Capabilities{NonIP: !w.MME.Policy.IPOnly, Ethernet: w.MME.Policy.EthernetPDN}
	whole, err := w.SMF.PDNConnection(&sm.SMFContext, n26.RetrieveRequest{Session: sm.ID, Target: target})
	if err != nil {
		return false
	}
	linked := mapping.EBI(whole.LinkedEBI)
	mme, sgw := &w.mme.ue, &w.sgw.ue
	w.sgw.dropBearers(bearers)
	mme.PDNConnections = slices.Clone(mme.PDNConnections)
	if bearers.Has(linked) {
		sm.SGW = w.sgw.nextTunnel(control)
		sgw.Sessions = append(sgw.Sessions, n26.SGWSession{LinkedEBI: linked, S5: sm.SGW, PGW: sm.PGW})
		empty := whole
		empty.BearerContexts = nil
		mme.PDNConnections = append(mme.PDNConnections, empty)
	}
	atMME := &mme.PDNConnections[slices.IndexFunc(mme.PDNConnections, func(c n26.PDNConnection) bool { return c.LinkedEBI == whole.LinkedEBI })]
	atSGW := &sgw.Sessions[slices.IndexFunc(sgw.Sessions, func(s n26.SGWSession) bool { return s.LinkedEBI == linked })]
	for _, b := range whole.BearerContexts {
		ebi := mapping.EBI(b.EBI)
		if !bearers.Has(ebi) {
			continue
		}
		held := n26.SGWBearer{EBI: ebi, S1U: w.sgw.nextTunnel(access), S5U: w.sgw.nextTunnel(core), PGW: sm.BearerUplinks[ebi]}
		atSGW.Bearers = append(atSGW.Bearers, held)
		sm.BearerDownlinks = with(sm.BearerDownlinks, ebi, held.S5U)
		b.SGWFTEID = gtpv2.NewFTEID(gtpv2.InterfaceS1USGW, held.S1U)
		atMME.BearerContexts = append(slices.Clip(atMME.BearerContexts), b)
		w.connectBearer(b)
	}
	w.smf.updateRules(sm, w.smf.atOnce, false)
	w.sgw.installRules()
	return true
}

// connectBearer gives the eNB, if the UE is connected, an E-RAB.
func (w *World) connectBearer(b gtpv2.ForwardRelocationRequestBearerContext) {
	c := w.enb.serving
	if c == nil {
		return
	}
	added := &erab{id: mapping.EBI(b.EBI), qos: must(mapping.BearerQoSFromGTPv2(b.BearerQoS)), uplink: b.SGWFTEID.Endpoint()}
	added.downlink = w.enb.tunnel(access, uint8(b.EBI))
	c.erabs = append(c.erabs, added)
	w.sgw.setENB(added.id, added.downlink)
}

func (g *sgw) setENB(ebi mapping.EBI, enb ident.TunnelEndpoint) {
	for _, session := range g.ue.Sessions {
		for i := range session.Bearers {
			if session.Bearers[i].EBI == ebi {
				session.Bearers[i].ENB = enb
			}
		}
	}
	g.installRules()
}

// closeSession releases a session in the system that serves the UE.
func (w *World) closeSession(sm *smfSession) {
	delete(w.UE.Sessions, uint8(sm.ID))
	w.smf.remove(sm, w.smf.atOnce)
	if w.core == AMF {
		w.amf.dropSession(sm.ID)
	}
	w.closeBearers(bearersOf(&sm.Bearers))
}

// closeFlows takes flows other than the default one from a session.
func (w *World) closeFlows(sm *smfSession, flows mapping.QFISet) {
	before := sm.SMFContext
	sm.dropFlows(flows)
	w.smf.updateRules(sm, w.smf.atOnce, false)
	w.takeFlowsFromUE(&before, &sm.SMFContext, flows)
	w.closeBearers(bearersOf(&before.Bearers) &^ bearersOf(&sm.Bearers))
}

func (w *World) handingOver() bool { return w.gnb.source.busy() || w.enb.source.busy() }

func (w *World) closeBearers(gone mapping.EBISet) {
	if w.handingOver() {
		w.closedBearers |= gone
	}
	if w.core == AMF {
		for ebi := range gone.All() {
			w.amf.ue.Bearers.Remove(ebi)
		}
	} else {
		w.mme.dropBearers(gone)
		w.sgw.dropBearers(gone)
	}
	w.trimRadio()
}

// dropBearers forgets bearers, and each connection whose default bearer is among them.
func (e *mme) dropBearers(gone mapping.EBISet) {
	kept := without(e.ue.PDNConnections, func(c n26.PDNConnection) bool { return gone.Has(mapping.EBI(c.LinkedEBI)) })
	for i, c := range kept {
		kept[i].BearerContexts = without(c.BearerContexts, func(b gtpv2.ForwardRelocationRequestBearerContext) bool { return gone.Has(mapping.EBI(b.EBI)) })
	}
	e.ue.PDNConnections = kept
}

// takeFlowsFromUE is the session modification that deletes flows, with their rules and the
// bearers that they leave empty.
func (w *World) takeFlowsFromUE(before, after *n26.SMFContext, flows mapping.QFISet) {
	if flows == 0 || w.UE.Sessions[uint8(before.ID)] == nil {
		return
	}
	var rules nas.QoSRules
	for _, rule := range before.Rules.Of(flows) {
		rules = append(rules, nas.QoSRule{ID: rule.ID, Operation: nas.DeleteRule})
	}
	var descriptions nas.QoSFlowDescriptions
	for qfi := range flows.All() {
		descriptions = append(descriptions, nas.QoSFlowDescription{QFI: qfi, Operation: nas.Delete})
	}
	var contexts nas.MappedEPSBearerContexts
	for ebi := range (bearersOf(&before.Bearers) &^ bearersOf(&after.Bearers)).All() {
		contexts = append(contexts, nas.MappedEPSBearerContext{EBI: ebi, Operation: nas.Delete})
	}
	ies := ue.SessionIEs{Rules: must(rules.MarshalBinary()), Flows: must(descriptions.MarshalBinary())}
	if contexts != nil {
		ies.Bearers = must(contexts.MarshalBinary())
	}
	w.ok(w.UE.Update(uint8(before.ID), ies))
}
