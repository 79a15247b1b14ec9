package n26_test

import (
	"testing"
	"time"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

type usage = gtpv2.SecondaryRATUsageDataReport

// TS 29.274 tables 7.3.4-1 and 7.2.7-1, and 8.132.
func TestUsageIn5GSReachesThePGW(t *testing.T) {
	s := sceneIn5GS()
	notify := s.arrivedInEPS(5)
	sure(s.amf.HandoverCommand(&s.atAMF, acceptance(5), nil))
	report := &ngap.SecondaryRATDataUsageReport{
		AMFUENGAPID: 11, RANUENGAPID: 31,
		PDUSessionResourceSecondaryRATUsageList: ngap.PDUSessionResourceSecondaryRATUsageList{
			{PDUSessionID: 1, SecondaryRATDataUsageReportTransfer: []byte{0x01}},
			{PDUSessionID: 2, SecondaryRATDataUsageReportTransfer: []byte{0x02}},
		},
	}
	equal(t, "for the SMFs, without the flag", len(sure(s.amf.UsageReported(&s.atAMF, report))), 2)
	report.HandoverFlag = new(ngap.HandoverFlagHandoverPreparation)
	equal(t, "for the SMF of a session that stays behind", sure(s.amf.UsageReported(&s.atAMF, report)), report.PDUSessionResourceSecondaryRATUsageList[1:])

	want := []usage{{IRPGW: true, EBI: 5, Transfer: []byte{0x01}}}
	ack := sure(s.amf.ForwardRelocationCompleteAcknowledge(&s.atAMF, &gtpv2.ForwardRelocationCompleteNotification{}))
	equal(t, "on N26", ack.SecondaryRATUsageDataReportsFromNGRAN, want)
	sure(ack.MarshalBinary())
	sure(0, s.mme.RelocationCompleted(&s.atMME, ack))
	requests := sure(s.mme.ModifyBearerRequests(&s.atMME, notify))
	equal(t, "on S11", [][]usage{requests[0].SecondaryRATUsageDataReports, requests[1].SecondaryRATUsageDataReports}, [][]usage{want, nil})
	requests[0].SecondaryRATUsageDataReports = append(requests[0].SecondaryRATUsageDataReports, usage{IRSGW: true, EBI: 5, Start: time.Unix(0, 0), End: time.Unix(1, 0)})
	equal(t, "on S5", sure(s.sgw.ModifyBearerRequest(&s.atSGW, requests[0])).SecondaryRATUsageDataReports, want)

	s.amf.Release(&s.atAMF)
	s.mme.Release(&s.atMME)
	equal(t, "left in the contexts", len(s.atAMF.Usage)+len(s.atMME.Usage), 0)
}

// TS 23.401 5.5.1.2.2 steps 9b, 14 and 19, and TS 29.502 5.2.2.3.8.3.
func TestUsageInEPSReachesTheSGWAndTheSMF(t *testing.T) {
	s := sceneInEPS()
	s.arrivedIn5GS(admittedByGNB(2), 6)
	sure(s.mme.HandoverCommand(&s.atMME, acceptance(6), nil))
	periods := s1ap.ERABUsageReportList{{StartTimestamp: [4]byte{0x83, 0xaa, 0x7e, 0x80}, EndTimestamp: [4]byte{0, 0, 0, 1}, UsageCountUL: 10, UsageCountDL: 20}}
	others := sure(s.mme.UsageReported(&s.atMME, &s1ap.SecondaryRATDataUsageReport{
		MMEUES1APID: 21, ENBUES1APID: 41, HandoverFlag: new(s1ap.HandoverFlagHandoverPreparation),
		SecondaryRATDataUsageReportList: s1ap.SecondaryRATDataUsageReportList{
			{ERABID: 5, ERABUsageReportList: periods},
			{ERABID: 7, SecondaryRATType: s1ap.SecondaryRATTypeUnlicensed, ERABUsageReportList: periods},
			{ERABID: 9, ERABUsageReportList: periods},
		},
	}))
	equal(t, "not kept", others, nil)
	report := func(ebi gtpv2.EBI, rat gtpv2.SecondaryRATType, toSGW, toPGW bool) []usage {
		start, end := time.Unix(0, 0), time.Date(2036, 2, 7, 6, 28, 17, 0, time.UTC)
		return []usage{{IRSGW: toSGW, IRPGW: toPGW, RATType: rat, EBI: ebi, Start: start, End: end, UplinkOctets: 10, DownlinkOctets: 20}}
	}

	ack := sure(s.mme.ForwardRelocationCompleteAcknowledge(&s.atMME, &gtpv2.ForwardRelocationCompleteNotification{}))
	ack.TEID = s.atAMF.N26.TEID
	equal(t, "to the SMFs", sure(s.amf.CompleteRequests(&s.atAMF, ack)), []n26.CompleteRequest{{Session: 2, Usage: report(7, gtpv2.SecondaryRATUnlicensed, false, true)}})
	equal(t, "without an acknowledgement", sure(s.amf.CompleteRequests(&s.atAMF, nil)), []n26.CompleteRequest{{Session: 2}})

	deletions := s.mme.Release(&s.atMME).Sessions
	equal(t, "of the lost connection", deletions[0].SecondaryRATUsageDataReports, report(5, gtpv2.SecondaryRATNR, true, true))
	equal(t, "of the one that moved", deletions[1].SecondaryRATUsageDataReports, report(7, gtpv2.SecondaryRATUnlicensed, true, false))
}
