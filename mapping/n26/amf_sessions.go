package n26

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
)

// takeSessions gives ue a session for each usable response, in their order, and returns
// their bearers.
func (a AMF) takeSessions(s *step, ue *AMFContext, connections []PDNConnection, created []CreateResponse) (all mapping.EBISet) {
	ue.Sessions = make([]AMFSession, 0, len(created))
	ue.Bearers = mapping.BearerTable{}
	ue.AllowedNSSAI = slices.Clip(ue.AllowedNSSAI)
	v := sieve{whole: s}
	for i := range created {
		part := s.part()
		a.takeSession(&part, ue, connections, &created[i])
		if v.passes(&part) {
			all |= created[i].Bearers
		}
	}
	v.need(all != 0)
	return all
}

// takeSession leaves ue alone if it fails.
func (a AMF) takeSession(s *step, ue *AMFContext, connections []PDNConnection, response *CreateResponse) {
	i := slices.IndexFunc(connections, func(c PDNConnection) bool { return has(response.Bearers, c.LinkedEBI) })
	if i < 0 || response.Bearers&^bearersOf(connections[i]) != 0 {
		s.fail(own("CreateResponse.Bearers"), codec.ErrInvalid, "%v of session %d are not those of one PDN connection", response.Bearers, response.Session)
		return
	}
	c := &connections[i]
	s.need(own("CreateResponse.Session"), response.Session != 0)
	if sessionIndex(ue.Sessions, response.Session) >= 0 {
		s.fail(own("CreateResponse.Session"), codec.ErrRepeated, "%d", response.Session)
	}
	if ue.Relocation.Procedure == HandoverIn {
		s.need(own("CreateResponse.Transfer"), len(response.Transfer) > 0)
	}

	session := AMFSession{ID: response.Session, SNSSAI: response.SNSSAI, HomeRouted: response.HomeRouted, Emergency: isEmergency(c, a.EmergencyDNN)}
	if session.HomeRouted && a.InterworkingSNSSAI != nil {
		session.SNSSAI = *a.InterworkingSNSSAI
	}
	_, err := mapping.SNSSAIToNGAP(session.SNSSAI)
	s.check(own("CreateResponse.SNSSAI"), err)
	if used := ue.slicesInUse(); len(used) == mostSlices && !slices.Contains(used, session.SNSSAI) {
		s.fail(own("CreateResponse.SNSSAI"), codec.ErrLimit, "the UE's other sessions have %d slices", mostSlices)
	}

	table := ue.Bearers
	for _, b := range c.BearerContexts {
		if !has(response.Bearers, b.EBI) {
			continue
		}
		arp, err := mapping.ARPFromGTPv2(b.BearerQoS.ARP)
		s.check(own("CreateRequest.PDNConnection"), err)
		arp = cmp.Or(response.ARPs[mapping.EBI(b.EBI)], arp)
		bearer := mapping.Bearer{EBI: mapping.EBI(b.EBI), Session: session.ID, Default: b.EBI == c.LinkedEBI, ARP: arp}
		s.check(own("CreateResponse.Bearers"), table.Add(bearer))
	}
	if s.failed() {
		return
	}
	ue.Bearers = table
	ue.Sessions = append(ue.Sessions, session)
	if !slices.Contains(ue.AllowedNSSAI, session.SNSSAI) {
		ue.AllowedNSSAI = append(ue.AllowedNSSAI, session.SNSSAI)
	}
}

// responseFor returns the response from which takeSessions took a handover's session.
func (ue *AMFContext) responseFor(id mapping.SessionID, created []CreateResponse) CreateResponse {
	i := slices.IndexFunc(created, func(r CreateResponse) bool {
		return r.Session == id && r.Bearers == bearersOfSession(&ue.Bearers, id) && len(r.Transfer) > 0
	})
	return created[i]
}

func (ue *AMFContext) setupList(s *step, created []CreateResponse) ngap.PDUSessionResourceSetupListHOReq {
	list := make(ngap.PDUSessionResourceSetupListHOReq, len(ue.Sessions))
	for i, session := range ue.Sessions {
		slice, err := mapping.SNSSAIToNGAP(session.SNSSAI)
		s.check(own("CreateResponse.SNSSAI"), err)
		list[i] = ngap.PDUSessionResourceSetupItemHOReq{PDUSessionID: ngap.PDUSessionID(session.ID), SNSSAI: slice, HandoverRequestTransfer: ue.responseFor(session.ID, created).Transfer}
	}
	return list
}

const mostSlices = 8 // TS 38.413 9.3.1.31

// allowedNSSAI has the sessions' slices, and as many of the others as there is room for.
func (ue *AMFContext) allowedNSSAI(s *step) (list ngap.AllowedNSSAI) {
	needed := ue.slicesInUse()
	room := mostSlices - len(needed)
	for i, slice := range ue.AllowedNSSAI {
		if slices.Contains(ue.AllowedNSSAI[:i], slice) {
			continue
		}
		if !slices.Contains(needed, slice) {
			if room == 0 {
				s.remark(own("AMFContext.AllowedNSSAI"), codec.ErrLimit, "no room for %v", slice)
				continue
			}
			room--
		}
		mapped, err := mapping.SNSSAIToNGAP(slice)
		s.check(own("AMFContext.AllowedNSSAI"), err)
		list = append(list, ngap.AllowedNSSAIItem{SNSSAI: mapped})
	}
	return list
}

func (ue *AMFContext) slicesInUse() (used []ident.SNSSAI) {
	for _, session := range ue.Sessions {
		if !slices.Contains(used, session.SNSSAI) {
			used = append(used, session.SNSSAI)
		}
	}
	return used
}
