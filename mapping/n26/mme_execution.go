package n26

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/s1ap"
)

// ForwardRelocationCompleteNotification tells the AMF that the UE has arrived (TS 23.502
// 4.11.1.2.1 step 12c). Send ModifyBearerRequests next, after RelocationCompleted if the
// PGWs are to have the usage reports.
func (m MME) ForwardRelocationCompleteNotification(ue *MMEContext, notify *s1ap.HandoverNotify) (*gtpv2.ForwardRelocationCompleteNotification, error) {
	if err := ue.checkNotify(notify, Prepared); err != nil {
		return nil, err
	}
	ue.Relocation.State = Completed
	if ue.Brought == nil { // in a context that an earlier release stored
		ue.noteBrought()
	}
	return ue.Relocation.completeNotification(notify.NotifySourceeNB != nil), nil
}

func (ue *MMEContext) checkNotify(notify *s1ap.HandoverNotify, state State) *Error {
	s := step{message: "HandoverNotify"}
	if !s.arrived(notify != nil) {
		return s.unanswered()
	}
	s.expect(&ue.Relocation, HandoverIn, state)
	ue.expectIDs(&s, notify.MMEUES1APID, notify.ENBUES1APID)
	if s.failed() {
		return s.toENB(notify.MMEUES1APID, notify.ENBUES1APID)
	}
	return nil
}

// ModifyBearerRequests switch the downlink to the eNB, with a request to the SGW for
// each PDN connection (TS 23.502 4.11.1.2.1 step 13). One that the eNB refused is among
// them, with a reserved address, so that Release can then reach its PGW. It does not
// change the context.
func (m MME) ModifyBearerRequests(ue *MMEContext, notify *s1ap.HandoverNotify) ([]*gtpv2.ModifyBearerRequest, error) {
	if err := ue.checkNotify(notify, Completed); err != nil {
		return nil, err
	}
	s := step{message: "HandoverNotify"}
	requests := make([]*gtpv2.ModifyBearerRequest, len(ue.PDNConnections))
	for i := range ue.PDNConnections {
		c := &ue.PDNConnections[i]
		request := &gtpv2.ModifyBearerRequest{
			Header:     gtpv2.Header{TEID: ue.SGW.TEID},
			IMSI:       optional(ue.IMSI),
			RATType:    new(gtpv2.RATTypeEUTRAN),
			Indication: &gtpv2.Indication{EPCOSI: true, UPIPSI: m.hasUPIntegrity(&ue.Subscriber)},
		}
		request.SecondaryRATUsageDataReports = usageOn(ue.Usage, bearersOf(*c))
		request.UETimeZone = ue.TimeZone
		if ue.Relocation.OldPLMN.IsValid() {
			request.ServingNetwork = new(m.GUMMEI.PLMN)
		}
		if valueOf(c.ChangeReportingAction) != 0 {
			request.ULI = locationOf(notify)
		}
		for j := range c.BearerContexts {
			b := &c.BearerContexts[j]
			if isRemoved(c, b, ^ue.refused()) {
				request.BearerContextsToRemove = append(request.BearerContextsToRemove, gtpv2.ModifyBearerRequestBearerToRemove{EBI: b.EBI})
				continue
			}
			enb := reservedFTEID(gtpv2.InterfaceS1UENB)
			if e, ok := ue.Downlink[mapping.EBI(b.EBI)]; ok {
				enb = gtpv2.NewFTEID(gtpv2.InterfaceS1UENB, e)
			}
			request.BearerContexts = append(request.BearerContexts, gtpv2.ModifyBearerRequestBearerContext{EBI: b.EBI, S1UENodeBFTEID: &enb})
		}
		s.checkSendable(request)
		requests[i] = request
	}
	if s.failed() {
		return nil, s.unanswered()
	}
	return requests, nil
}

// BearersModified takes the SGW's response to one of ModifyBearerRequests (TS 23.502
// 4.11.1.2.1 step 17). It keeps the APN restriction and the reporting actions, and drops
// the dedicated bearers that the gateways do not know (TS 29.274 14.3.1).
//
// A rejection is ErrRejected. Then, as with a nil response, the connection has no downlink,
// and Release deletes it. The other connections go on, so Release keeps to its timer.
func (m MME) BearersModified(ue *MMEContext, request *gtpv2.ModifyBearerRequest, response *gtpv2.ModifyBearerResponse) error {
	s := step{message: "ModifyBearerResponse"}
	var listed mapping.EBISet
	for _, b := range valueOf(request).BearerContexts {
		add(&listed, b.EBI)
	}
	i := slices.IndexFunc(ue.PDNConnections, func(c PDNConnection) bool { return has(listed, c.LinkedEBI) })
	if i < 0 {
		s.refuse("", ErrUnexpected, wrongState, 0, "the request is for no PDN connection of the UE")
		return s.unanswered()
	}
	c := ue.PDNConnections[i]
	if s.arrived(response != nil) && !response.Cause.Value.IsAcceptance() {
		s.refuse("Cause", ErrRejected, failureInTarget, 0, "%v", response.Cause.Value)
	}
	if s.failed() {
		if ue.Relocation.arrived() {
			ue.Relocation.Admitted &^= bearersOf(c)
		}
		return s.unanswered()
	}

	c.APNRestriction = cmp.Or(owned(response.APNRestriction), c.APNRestriction)
	c.ChangeReportingAction = cmp.Or(owned(response.ChangeReportingAction), c.ChangeReportingAction)
	c.CSGInformationReportingAction = cmp.Or(owned(response.CSGInformationReportingAction), c.CSGInformationReportingAction)
	c.HeNBInformationReporting = cmp.Or(owned(response.HeNBInformationReporting), c.HeNBInformationReporting)
	var unknown mapping.EBISet
	for _, b := range response.BearerContexts {
		if b.EBI == c.LinkedEBI || !has(bearersOf(c), b.EBI) || !b.Cause.Value.IsRejection() {
			continue
		}
		ue.Relocation.Admitted &^= mapping.EBIs(mapping.EBI(b.EBI))
		if b.Cause.Value == gtpv2.CauseContextNotFound {
			add(&unknown, b.EBI)
		}
	}
	ue.PDNConnections = slices.Clone(ue.PDNConnections)
	ue.PDNConnections[i] = c
	ue.PDNConnections = keep(ue.PDNConnections, ^unknown)
	return nil
}

// locationOf gives nil for a location that is absent or unreadable. Its IEs have
// criticality ignore, and the UE has arrived whatever they say.
func locationOf(notify *s1ap.HandoverNotify) *gtpv2.ULI {
	tai, taiErr := mapping.TAIFromS1AP(notify.TAI)
	plmn, cellErr := mapping.PLMNFromS1AP(notify.EUTRANCGI.PLMNidentity)
	if taiErr != nil || cellErr != nil || len(missingFromS1AP(notify.Unknown)) > 0 {
		return nil
	}
	return &gtpv2.ULI{TAI: tai, ECGI: gtpv2.ECGI{PLMN: plmn, ECI: uint32(notify.EUTRANCGI.CellID)}}
}
