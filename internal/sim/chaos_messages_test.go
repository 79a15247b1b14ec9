package sim

import (
	"bytes"
	"strings"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// observe checks each message, as it was sent, for what it must say of the subscriber.
func (s *simulation) observe(from, to Role, m Message) {
	u := &s.Subscriber
	switch m := m.(type) {
	case *gtpv2.RelocationCancelResponse:
		if !m.Cause.Value.IsAcceptance() { // the request has overtaken the one that it cancels
			s.excuses.guards, s.excuses.failure = true, true
		}
	case *gtpv2.ForwardRelocationRequest:
		for _, c := range m.PDNConnections {
			s.checkAPN(from, c.APN)
		}
	case *gtpv2.ContextResponse:
		for _, c := range m.PDNConnections {
			s.checkAPN(from, c.APN)
		}
	case *gtpv2.CreateSessionResponse:
		if from == SMF && m.Cause.Value == gtpv2.CauseNoResourcesAvailable { // the UPF gave it no uplink
			s.excuses.lostSessions = true
		}
	case *gtpv2.ModifyBearerRequest:
		if to == SMF {
			s.checkToPGW(m)
		}
	case *s1ap.HandoverRequest:
		if !bytes.Equal(m.UERadioCapabilityID, u.RadioCapabilityID) {
			s.fail("the eNB gets the UE Radio Capability ID %x, want %x", m.UERadioCapabilityID, u.RadioCapabilityID)
		}
		if c := m.UESecurityCapabilities; u.Unauthenticated && (c.EncryptionAlgorithms.Value != 0 || c.IntegrityProtectionAlgorithms.Value != 0) {
			s.fail("the eNB is offered real algorithms for an unauthenticated UE")
		}
	case *ngap.HandoverRequest:
		if !bytes.Equal(m.UERadioCapabilityID, u.RadioCapabilityID) {
			s.fail("the gNB gets the UE Radio Capability ID %x, want %x", m.UERadioCapabilityID, u.RadioCapabilityID)
		}
		if c := m.UESecurityCapabilities; u.Unauthenticated && (c.NRencryptionAlgorithms.Value != 0 || c.NRintegrityProtectionAlgorithms.Value != 0) {
			s.fail("the gNB is offered real algorithms for an unauthenticated UE")
		}
	}
}

// checkAPN wants the Operator Identifier of TS 29.274 8.6 on what an AMF sends.
func (s *simulation) checkAPN(from Role, apn gtpv2.APN) {
	if from == AMF && !strings.HasSuffix(string(apn), ".mnc123.mcc999.gprs") {
		s.fail("the APN %q lacks its Operator Identifier", apn)
	}
}

// checkToPGW wants what a change of SGW and radio must tell the anchor (TS 29.274 table 7.2.7-1).
func (s *simulation) checkToPGW(m *gtpv2.ModifyBearerRequest) {
	if m.RATType == nil || *m.RATType != gtpv2.RATTypeEUTRAN {
		s.fail("the PGW is not told the RAT type")
	}
	if m.ServingNetwork == nil || *m.ServingNetwork != plmn {
		s.fail("the PGW is not told the serving network")
	}
	if zone := s.Subscriber.TimeZone; zone != nil && (m.UETimeZone == nil || *m.UETimeZone != *zone) {
		s.fail("the PGW is not told the time zone")
	}
}
