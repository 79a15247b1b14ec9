package n26

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// This file carries the reports of what a UE sent over a secondary radio, which the source RAN
// node makes after the Handover Command (TS 23.401 5.5.1.2.2 step 9b).

type usageReport = gtpv2.SecondaryRATUsageDataReport

// mostReports keeps the messages that carry them within what GTPv2 can hold.
const mostReports = 128

// UsageReported keeps, for ForwardRelocationCompleteAcknowledge, what a report with the handover
// flag says of the sessions that are moving to EPS (TS 29.274 table 7.3.4-1). It returns the other
// items, which go to their SMFs as they do outside a handover.
func (a AMF) UsageReported(ue *AMFContext, report *ngap.SecondaryRATDataUsageReport) ([]ngap.PDUSessionResourceSecondaryRATUsageItem, error) {
	s := step{message: "SecondaryRATDataUsageReport"}
	if s.arrived(report != nil) {
		ue.expectIDs(&s, report.AMFUENGAPID, report.RANUENGAPID)
	}
	if s.failed() {
		return nil, s.unanswered()
	}
	r := &ue.Relocation
	leaving := report.HandoverFlag != nil && r.Procedure == HandoverOut && r.State == Prepared
	var others []ngap.PDUSessionResourceSecondaryRATUsageItem
	for _, item := range report.PDUSessionResourceSecondaryRATUsageList {
		const longestTransfer = 255 // TS 29.274 8.132
		transfer := codec.Octets(item.SecondaryRATDataUsageReportTransfer)
		linked := ue.linkedEBI(mapping.SessionID(item.PDUSessionID))
		fits := len(transfer) > 0 && len(transfer) <= longestTransfer && len(ue.Usage) < mostReports
		if !leaving || !fits || !r.Admitted.Has(linked) {
			others = append(others, item)
			continue
		}
		ue.Usage = append(slices.Clip(ue.Usage), usageReport{IRPGW: true, EBI: gtpv2.EBI(linked), Transfer: slices.Clone(transfer)})
	}
	return others, nil
}

// UsageReported keeps a report with the handover flag, for ForwardRelocationCompleteAcknowledge to
// send towards the PGW and for Release to give to the SGW. It returns what it does not keep, for
// the caller to send in a Change Notification Request (TS 29.274 7.3.14).
func (m MME) UsageReported(ue *MMEContext, report *s1ap.SecondaryRATDataUsageReport) ([]gtpv2.SecondaryRATUsageDataReport, error) {
	s := step{message: "SecondaryRATDataUsageReport", warn: m.Warn}
	if s.arrived(report != nil) {
		ue.expectIDs(&s, report.MMEUES1APID, report.ENBUES1APID)
	}
	if s.failed() {
		return nil, s.unanswered()
	}
	r := &ue.Relocation
	leaving := report.HandoverFlag != nil && r.Procedure == HandoverOut && r.State == Prepared
	var others []usageReport
	for _, item := range report.SecondaryRATDataUsageReportList {
		for _, usage := range s.usageOf(item, bearersOf(ue.PDNConnections...)) {
			if leaving && len(ue.Usage) < mostReports {
				ue.Usage = append(slices.Clip(ue.Usage), usage)
			} else {
				others = append(others, usage)
			}
		}
	}
	return others, nil
}

// usageOf gives a report for each period of an E-RAB, meant for both gateways.
func (s *step) usageOf(item s1ap.SecondaryRATDataUsageReportItem, known mapping.EBISet) (reports []usageReport) {
	at := field("SecondaryRATDataUsageReportList")
	part := s.part()
	ebi, err := mapping.EBIFromS1AP(item.ERABID)
	part.check(at, err)
	part.expectBearer(gtpv2.EBI(ebi), known)
	rat := gtpv2.SecondaryRATNR
	if item.SecondaryRATType == s1ap.SecondaryRATTypeUnlicensed {
		rat = gtpv2.SecondaryRATUnlicensed
	} else if item.SecondaryRATType != s1ap.SecondaryRATTypeNR {
		part.fail(at, mapping.ErrUnmappable, "GTPv2 has no secondary RAT type %v", item.SecondaryRATType)
	}
	if s.forgive(&part) {
		return nil
	}
	for _, period := range item.ERABUsageReportList {
		reports = append(reports, usageReport{
			IRSGW:          true,
			IRPGW:          true,
			RATType:        rat,
			EBI:            gtpv2.EBI(ebi),
			Start:          timeOfNTP(period.StartTimestamp),
			End:            timeOfNTP(period.EndTimestamp),
			DownlinkOctets: period.UsageCountDL,
			UplinkOctets:   period.UsageCountUL,
		})
	}
	return reports
}

// timeOfNTP reads seconds since 1900, which wrap in 2036 (RFC 5905).
func timeOfNTP(octets [4]byte) time.Time {
	const secondsTo1970 = 2208988800
	seconds := int64(binary.BigEndian.Uint32(octets[:]))
	if seconds < 1<<31 {
		seconds += 1 << 32
	}
	return time.Unix(seconds-secondsTo1970, 0).UTC()
}

// usageOn returns the reports of some bearers.
func usageOn(reports []usageReport, bearers mapping.EBISet) (found []usageReport) {
	for _, report := range reports {
		if has(bearers, report.EBI) {
			found = append(found, report)
		}
	}
	return found
}

// usageForPGW returns the reports that are meant for the PGW, as they go past an SGW that did not
// carry the data.
func usageForPGW(reports []usageReport) (found []usageReport) {
	for _, report := range reports {
		if report.IRPGW {
			report.IRSGW = false
			found = append(found, report)
		}
	}
	return found
}

// addUsage gives the source SGW its reports. The PGW has those of the admitted bearers by way of
// the target (TS 29.274 table 7.2.9.1-1).
func (ue *MMEContext) addUsage(request *gtpv2.DeleteSessionRequest) {
	var covered mapping.EBISet
	for _, c := range ue.PDNConnections {
		named := valueOf(request.LinkedEBI) == c.LinkedEBI
		withTheRest := request.LinkedEBI == nil && has(ue.Relocation.Admitted, c.LinkedEBI)
		if named || withTheRest {
			covered |= bearersOf(c)
		}
	}
	request.SecondaryRATUsageDataReports = usageOn(ue.Usage, covered)
	for i := range request.SecondaryRATUsageDataReports {
		request.SecondaryRATUsageDataReports[i].IRPGW = valueOf(request.Indication).OI
	}
}

// RelocationCompleted takes the usage reports in the AMF's acknowledgement, which
// ModifyBearerRequests then pass on to the PGWs (TS 23.401 5.5.1.2.2 step 15). Leave it out
// where the PGW is not to have them. A nil ack has none.
func (m MME) RelocationCompleted(ue *MMEContext, ack *gtpv2.ForwardRelocationCompleteAcknowledge) error {
	s := step{message: "ForwardRelocationCompleteAcknowledge"}
	reports := s.readCompleteAcknowledge(&ue.Relocation, ack, ue.N26)
	if s.failed() {
		return s.unanswered()
	}
	ue.Usage = owned(reports)
	return nil
}

// CompleteRequests returns what to tell the SMF of each session that has reached 5GS (TS 23.502
// 4.11.1.2.2.3 step 7), with the usage reports in the MME's acknowledgement. The UE has arrived
// even if that is nil or a rejection. Call it before Release. It does not change the context.
func (a AMF) CompleteRequests(ue *AMFContext, ack *gtpv2.ForwardRelocationCompleteAcknowledge) ([]CompleteRequest, error) {
	s := step{message: "ForwardRelocationCompleteAcknowledge"}
	reports := s.readCompleteAcknowledge(&ue.Relocation, ack, ue.N26)
	if s.failed() {
		return nil, s.unanswered()
	}
	var requests []CompleteRequest
	for _, session := range ue.Sessions {
		if ue.Relocation.concerns(session.ID) && ue.Relocation.Admitted.Has(ue.linkedEBI(session.ID)) {
			requests = append(requests, CompleteRequest{Session: session.ID, Usage: usageOn(reports, ue.bearersBrought(session.ID))})
		}
	}
	return requests, nil
}

// bearersBrought returns a session's bearers in EPS, with any that the target refused.
func (ue *AMFContext) bearersBrought(id mapping.SessionID) (bearers mapping.EBISet) {
	for ebi, session := range ue.Relocation.SessionOf {
		if session == id {
			bearers |= mapping.EBIs(mapping.EBI(ebi))
		}
	}
	return bearers
}

func (s *step) readCompleteAcknowledge(r *Relocation, ack *gtpv2.ForwardRelocationCompleteAcknowledge, local ident.TunnelEndpoint) []usageReport {
	s.expect(r, HandoverIn, Completed)
	if ack == nil {
		return nil
	}
	s.expectTEID(ack.Header, local)
	return usageForPGW(slices.Concat(ack.SecondaryRATUsageDataReports, ack.SecondaryRATUsageDataReportsFromNGRAN))
}
