package sim

import (
	"slices"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/mapping/security"
)

// This file is for a world that plays one system, while another program plays the other.

// Place registers the scenario's UE at the AMF or the MME, under a GUTI, connected or idle. It
// is called before anything is marked as Outside.
func (w *World) Place(core Role, connected bool, identity ident.GUTI) {
	w.Do(w.Register)
	switch {
	case core == AMF && connected:
		connectedIn5GS(w)
	case core == AMF:
		idleIn5GS(w)
	case connected:
		connectedInEPS(w)
	default:
		idleInEPS(w)
	}
	w.Identity = identity
	w.amf.ue.GUTI, w.mme.ue.GUTI = must(mapping.GUTITo5GS(identity)), identity
	w.Trace = nil
}

// Trust has the node that serves the UE take the integrity of a NAS request for granted, since
// it has not the keys of another program's UE.
func (w *World) Trust(request []byte) {
	const macAt, sequenceAt, keySetAt = 1, 5, 8
	if len(request) <= keySetAt {
		return
	}
	claimed := func(uint8, [16]byte, uint32, uint8, uint8, []byte) ([]byte, error) {
		return request[macAt:sequenceAt], nil
	}
	w.AMF.MAC, w.MME.MAC = claimed, claimed
	ksi := security.KSI{Value: request[keySetAt] >> 4 & 0x07 % 7}
	last := uint32(max(request[sequenceAt], 1) - 1)
	in5GS, inEPS := &w.amf.ue.Security, &w.mme.ue.Security
	in5GS.KSI, in5GS.UplinkCount = ksi, last
	inEPS.KSI, inEPS.UplinkCount = ksi, last
}

// Adopt makes the SMF the anchor of another program's PDN connections, in place of its own
// sessions. They are numbered from 1, and one that cannot be a session is left out.
func (w *World) Adopt(connections []n26.PDNConnection) {
	for _, sm := range slices.Clone(w.smf.sessions) {
		w.smf.remove(sm, w.smf.atOnce)
	}
	const lastID = 15
	for i, c := range connections[:min(len(connections), lastID)] {
		sm := &smfSession{SMFContext: n26.SMFContext{DNN: c.APN, SNSSAI: ident.SNSSAI{SST: 1}, PGW: c.PGWFTEID.Endpoint()}}
		if c.IPv4Address != nil && c.IPv4Address.Is4() {
			sm.IPv4 = c.IPv4Address.Addr
		}
		if c.IPv6Address != nil && c.IPv6Address.Is6() {
			sm.IPv6 = c.IPv6Address.Addr
		}
		var err error
		sm.Session, _, err = w.SMF.Policy.SessionTo5GS(&sm.Bearers, mapping.SessionID(i+1), mappedConnection(&c))
		if err != nil || !w.ok(w.smf.establishRules(sm, w.smf.atOnce)) {
			continue
		}
		w.smf.sessions = append(w.smf.sessions, sm)
		w.smf.updateRules(sm, w.smf.atOnce, false)
	}
}

// mappedConnection leaves out a bearer whose QoS cannot be read.
func mappedConnection(c *n26.PDNConnection) mapping.Connection {
	connection := mapping.Connection{LinkedEBI: mapping.EBI(c.LinkedEBI), AMBR: mapping.AMBRFromGTPv2(c.APNAMBR)}
	switch {
	case c.IPv4Address != nil && c.IPv6Address != nil:
		connection.Type = gtpv2.PDNTypeIPv4v6
	case c.IPv4Address != nil:
		connection.Type = gtpv2.PDNTypeIPv4
	case c.IPv6Address != nil:
		connection.Type = gtpv2.PDNTypeIPv6
	case c.PDNType != nil:
		connection.Type = *c.PDNType
	}
	for _, b := range c.BearerContexts {
		if qos, err := mapping.BearerQoSFromGTPv2(b.BearerQoS); err == nil {
			connection.Bearers = append(connection.Bearers, mapping.EPSBearer{EBI: mapping.EBI(b.EBI), QoS: qos})
		}
	}
	return connection
}

// Expecting reports whether a target RAN node waits for the UE.
func (w *World) Expecting() bool { return w.gnb.prepared != nil || w.enb.prepared != nil }

// ArriveFromOutside has the UE reach the RAN node that expects it.
func (w *World) ArriveFromOutside() { _ = w.gnb.arrive(nil) || w.enb.arrive(nil) }

// Commanded reports whether the source RAN node has its Handover Command.
func (w *World) Commanded() bool { return w.gnb.source.commanded || w.enb.source.commanded }

// Left reports whether the node that served the UE has heard that the other system has it.
func (w *World) Left() bool {
	gone := func(r n26.Relocation) bool {
		return r.State == n26.Completed && (r.Procedure == n26.HandoverOut || r.Procedure == n26.IdleOut)
	}
	return gone(w.amf.ue.Relocation) || gone(w.mme.ue.Relocation)
}

// LeaveRadio has the UE leave the source RAN node for another program's.
func (w *World) LeaveRadio() { w.gnb.serving, w.enb.serving = nil, nil }

// Pause lets real time pass, in which the world runs what is posted to it. It ends early once
// done is true, and reports whether it is.
func (w *World) Pause(d time.Duration, cancelled <-chan struct{}, done func() bool) bool {
	limit := time.NewTimer(d)
	defer limit.Stop()
	for w.Settle(); !done(); w.Settle() {
		select {
		case work := <-w.posted:
			work()
		case <-limit.C:
			return false
		case <-cancelled:
			return false
		}
	}
	return true
}
