package mapping_test

import (
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// The numbers in this file are the places in the two ASN.1 enumerations.

func TestPitfallHandoverTypeIsNotCast(t *testing.T) {
	bothWays(t, mapping.HandoverTypeToEPS, mapping.HandoverTypeTo5GS, 1, 6) // 5GS to EPS
	bothWays(t, mapping.HandoverTypeToEPS, mapping.HandoverTypeTo5GS, 2, 5) // EPS to 5GS
	for _, other := range []ngap.HandoverType{0, 3, 5, 6} {
		of(mapping.HandoverTypeToEPS(other)).fails(t, mapping.ErrUnmappable)
	}
	for _, other := range []s1ap.HandoverType{0, 1, 2, 3, 4, 7} {
		of(mapping.HandoverTypeTo5GS(other)).fails(t, mapping.ErrUnmappable)
	}
}

func ngapRadio(n int) ngap.Cause { return ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetwork(n))} }
func s1apRadio(n int) s1ap.Cause { return s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetwork(n))} }

func TestPitfallCauseIsNotCast(t *testing.T) {
	row := func(table map[int]int, n, otherwise int) int {
		if mapped, ok := table[n]; ok {
			return mapped
		}
		return otherwise
	}
	for n := range 100 {
		same(t, ngapRadio(row(map[int]int{17: 17, 18: 18, 19: 19}, n, 16)), mapping.HandoverCauseTo5GS(s1apRadio(n))) // table 7.2.1
		same(t, s1apRadio(row(map[int]int{13: 12, 30: 32, 51: 41}, n, 6)), mapping.FailureCauseToEPS(ngapRadio(n)))   // table 7.2.2
		same(t, s1apRadio(row(map[int]int{16: 16, 17: 17, 19: 19}, n, 18)), mapping.HandoverCauseToEPS(ngapRadio(n))) // table 7.2.3
		same(t, ngapRadio(row(map[int]int{12: 13, 32: 30, 41: 51}, n, 7)), mapping.FailureCauseTo5GS(s1apRadio(n)))   // table 7.2.4
		same(t, s1apRadio(row(map[int]int{12: 32, 53: 12, 57: 12}, n, 6)), mapping.FailureCauseFromRANAP(uint16(n)))  // table 5.3.2
	}
	ngapOM, s1apOM := ngap.Cause{Misc: new(ngap.CauseMisc(3))}, s1ap.Cause{Misc: new(s1ap.CauseMisc(3))}
	same(t, s1apOM, mapping.FailureCauseToEPS(ngapOM))
	same(t, s1apOM, mapping.FailureCauseFromRANAP(113))
	same(t, ngapOM, mapping.FailureCauseTo5GS(s1apOM))
	same(t, s1apRadio(18), mapping.HandoverCauseToEPS(ngapOM))
	same(t, s1apRadio(6), mapping.FailureCauseToEPS(ngap.Cause{Misc: new(ngap.CauseMisc(2))}))
	same(t, ngapRadio(7), mapping.FailureCauseTo5GS(s1ap.Cause{Misc: new(s1ap.CauseMisc(2))}))
}

func TestSubscriberCauseCrossesN26(t *testing.T) {
	timeCritical := ngap.Cause{RadioNetwork: new(ngap.CauseRadioNetworkTimeCriticalHandover)}
	crossed := of(mapping.CauseToGTPv2(mapping.HandoverCauseToEPS(timeCritical))).must(t)
	same(t, gtpv2.FCause{Type: 0, Value: 17}, crossed)
	same(t, timeCritical, mapping.HandoverCauseTo5GS(of(mapping.CauseFromGTPv2(crossed)).must(t)))
}

func TestFCause(t *testing.T) {
	for group, cause := range []s1ap.Cause{
		s1apRadio(1), {Transport: new(s1ap.CauseTransport(1))}, {NAS: new(s1ap.CauseNas(1))},
		{Protocol: new(s1ap.CauseProtocol(1))}, {Misc: new(s1ap.CauseMisc(1))},
	} {
		bothWays(t, mapping.CauseToGTPv2, mapping.CauseFromGTPv2, cause, gtpv2.FCause{Type: gtpv2.CauseType(group), Value: 1})
	}
	of(mapping.CauseFromGTPv2(gtpv2.FCause{Type: 5})).fails(t, mapping.ErrUnmappable)
	of(mapping.CauseToGTPv2(s1apRadio(256))).fails(t, mapping.ErrUnmappable)
	of(mapping.CauseToGTPv2(s1ap.Cause{})).fails(t, codec.ErrInvalid)
}
