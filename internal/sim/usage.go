package sim

import (
	"encoding/binary"

	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// This file has the source RAN node's report of what the UE sent over a secondary radio
// (TS 23.401 5.5.1.2.2 step 9b).

const usedUplink, usedDownlink = 1000, 250000

// usagePeriod returns the minute from Start, as NTP counts it.
func usagePeriod() (start, end [4]byte) {
	const secondsTo1970 = 2208988800
	seconds := uint32(Start.Unix() + secondsTo1970)
	binary.BigEndian.PutUint32(start[:], seconds)
	binary.BigEndian.PutUint32(end[:], seconds+60)
	return start, end
}

func (g *gnb) reportUsage(c *gnbContext) {
	start, end := usagePeriod()
	transfer := ngap.SecondaryRATDataUsageReportTransfer{SecondaryRATUsageInformation: &ngap.SecondaryRATUsageInformation{
		PDUSessionUsageReport: &ngap.PDUSessionUsageReport{
			PDUSessionTimedReportList: ngap.VolumeTimedReportList{{StartTimeStamp: start, EndTimeStamp: end, UsageCountUL: usedUplink, UsageCountDL: usedDownlink}},
		},
	}}
	report := &ngap.SecondaryRATDataUsageReport{AMFUENGAPID: c.amfID, RANUENGAPID: c.ranID, HandoverFlag: new(ngap.HandoverFlagHandoverPreparation)}
	for _, s := range c.sessions {
		item := ngap.PDUSessionResourceSecondaryRATUsageItem{PDUSessionID: ngap.PDUSessionID(s.id), SecondaryRATDataUsageReportTransfer: must(transfer.Encode())}
		report.PDUSessionResourceSecondaryRATUsageList = append(report.PDUSessionResourceSecondaryRATUsageList, item)
	}
	if len(c.sessions) > 0 {
		g.tell(AMF, report)
	}
}

func (e *enb) reportUsage(c *enbContext) {
	start, end := usagePeriod()
	periods := s1ap.ERABUsageReportList{{StartTimestamp: start, EndTimestamp: end, UsageCountUL: usedUplink, UsageCountDL: usedDownlink}}
	report := &s1ap.SecondaryRATDataUsageReport{MMEUES1APID: c.mmeID, ENBUES1APID: c.enbID, HandoverFlag: new(s1ap.HandoverFlagHandoverPreparation)}
	for _, b := range c.erabs {
		item := s1ap.SecondaryRATDataUsageReportItem{ERABID: s1ap.ERABID(b.id), ERABUsageReportList: periods}
		report.SecondaryRATDataUsageReportList = append(report.SecondaryRATDataUsageReportList, item)
	}
	if len(c.erabs) > 0 {
		e.tell(MME, report)
	}
}

// What the steps do not keep would go to the gateways within one system, which is not played.

func (a *amf) takeUsage(report *ngap.SecondaryRATDataUsageReport) {
	if _, err := a.AMF.UsageReported(&a.ue, report); err != nil {
		a.refusal(err)
	}
}

func (e *mme) takeUsage(report *s1ap.SecondaryRATDataUsageReport) {
	if _, err := e.MME.UsageReported(&e.ue, report); err != nil {
		e.refusal(err)
	}
}
