package mapping

import (
	"math"

	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// HandoverTypeToEPS returns S1AP's value for a handover between the two systems.
// NGAP's other types have none.
func HandoverTypeToEPS(t ngap.HandoverType) (s1ap.HandoverType, error) {
	switch t {
	case ngap.HandoverTypeFiveGSToEPS:
		return s1ap.HandoverTypeFiveGSToEPS, nil
	case ngap.HandoverTypeEPSTo5GS:
		return s1ap.HandoverTypeEPSTo5GS, nil
	}
	return 0, unmappable("S1AP has no handover type %v", t)
}

// HandoverTypeTo5GS undoes [HandoverTypeToEPS].
func HandoverTypeTo5GS(t s1ap.HandoverType) (ngap.HandoverType, error) {
	switch t {
	case s1ap.HandoverTypeFiveGSToEPS:
		return ngap.HandoverTypeFiveGSToEPS, nil
	case s1ap.HandoverTypeEPSTo5GS:
		return ngap.HandoverTypeEPSTo5GS, nil
	}
	return 0, unmappable("NGAP has no handover type %v", t)
}

// HandoverCauseToEPS maps the cause of an NGAP Handover Required to that of the
// S1AP Handover Request (TS 29.010 table 7.2.3). One that the table does not
// name becomes "resource optimisation handover".
func HandoverCauseToEPS(c ngap.Cause) s1ap.Cause {
	mapped := s1ap.CauseRadioNetworkResourceOptimisationHandover
	switch valueOr(c.RadioNetwork, ngap.CauseRadioNetworkUnspecified) {
	case ngap.CauseRadioNetworkHandoverDesirableForRadioReason:
		mapped = s1ap.CauseRadioNetworkHandoverDesirableForRadioReason
	case ngap.CauseRadioNetworkTimeCriticalHandover:
		mapped = s1ap.CauseRadioNetworkTimeCriticalHandover
	case ngap.CauseRadioNetworkReduceLoadInServingCell:
		mapped = s1ap.CauseRadioNetworkReduceLoadInServingCell
	}
	return s1ap.Cause{RadioNetwork: &mapped}
}

// HandoverCauseTo5GS maps the cause of an S1AP Handover Required to that of the
// NGAP Handover Request (TS 29.010 table 7.2.1). One that the table does not
// name becomes "handover desirable for radio reasons".
func HandoverCauseTo5GS(c s1ap.Cause) ngap.Cause {
	mapped := ngap.CauseRadioNetworkHandoverDesirableForRadioReason
	switch valueOr(c.RadioNetwork, s1ap.CauseRadioNetworkUnspecified) {
	case s1ap.CauseRadioNetworkTimeCriticalHandover:
		mapped = ngap.CauseRadioNetworkTimeCriticalHandover
	case s1ap.CauseRadioNetworkResourceOptimisationHandover:
		mapped = ngap.CauseRadioNetworkResourceOptimisationHandover
	case s1ap.CauseRadioNetworkReduceLoadInServingCell:
		mapped = ngap.CauseRadioNetworkReduceLoadInServingCell
	}
	return ngap.Cause{RadioNetwork: &mapped}
}

// FailureCauseToEPS maps the cause of an NGAP Handover Failure to that of the
// S1AP Handover Preparation Failure (TS 29.010 table 7.2.2). One that the table
// does not name becomes "handover failure in target EPC, eNB or target system".
func FailureCauseToEPS(c ngap.Cause) s1ap.Cause {
	if c.Misc != nil && *c.Misc == ngap.CauseMiscOmIntervention {
		return s1ap.Cause{Misc: new(s1ap.CauseMiscOmIntervention)}
	}
	mapped := s1ap.CauseRadioNetworkHOFailureInTargetEPCENBOrTargetSystem
	switch valueOr(c.RadioNetwork, ngap.CauseRadioNetworkUnspecified) {
	case ngap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell:
		mapped = s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell
	case ngap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported:
		mapped = s1ap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported
	case ngap.CauseRadioNetworkInsufficientUECapabilities:
		mapped = s1ap.CauseRadioNetworkInsufficientUECapabilities
	}
	return s1ap.Cause{RadioNetwork: &mapped}
}

// FailureCauseTo5GS maps the cause of an S1AP Handover Failure to that of the
// NGAP Handover Preparation Failure (TS 29.010 table 7.2.4). One that the table
// does not name becomes "handover failure in target 5GC, NG-RAN node or target system".
func FailureCauseTo5GS(c s1ap.Cause) ngap.Cause {
	if c.Misc != nil && *c.Misc == s1ap.CauseMiscOmIntervention {
		return ngap.Cause{Misc: new(ngap.CauseMiscOmIntervention)}
	}
	mapped := ngap.CauseRadioNetworkHOFailureInTarget5GCNGRANNodeOrTargetSystem
	switch valueOr(c.RadioNetwork, s1ap.CauseRadioNetworkUnspecified) {
	case s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell:
		mapped = ngap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell
	case s1ap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported:
		mapped = ngap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported
	case s1ap.CauseRadioNetworkInsufficientUECapabilities:
		mapped = ngap.CauseRadioNetworkInsufficientUECapabilities
	}
	return ngap.Cause{RadioNetwork: &mapped}
}

// FailureCauseFromRANAP maps the number of a RANAP cause, which a failed handover
// to UTRAN brings back, to an S1AP cause (TS 29.010 table 5.3.2). For 5G-SRVCC
// go on with [FailureCauseTo5GS].
func FailureCauseFromRANAP(cause uint16) s1ap.Cause {
	const algorithmsNotSupported, noRadioResources, higherLoadInTarget, omIntervention = 12, 53, 57, 113
	switch cause {
	case algorithmsNotSupported:
		return s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported)}
	case noRadioResources, higherLoadInTarget:
		return s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkNoRadioResourcesAvailableInTargetCell)}
	case omIntervention:
		return s1ap.Cause{Misc: new(s1ap.CauseMiscOmIntervention)}
	}
	return s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetworkHOFailureInTargetEPCENBOrTargetSystem)}
}

// CauseFromGTPv2 reads the S1AP cause in an F-Cause (TS 29.274 8.49), which is
// how a cause crosses N26 in either direction.
func CauseFromGTPv2(f gtpv2.FCause) (s1ap.Cause, error) {
	switch f.Type {
	case gtpv2.CauseTypeRadioNetwork:
		return s1ap.Cause{RadioNetwork: new(s1ap.CauseRadioNetwork(f.Value))}, nil
	case gtpv2.CauseTypeTransport:
		return s1ap.Cause{Transport: new(s1ap.CauseTransport(f.Value))}, nil
	case gtpv2.CauseTypeNAS:
		return s1ap.Cause{NAS: new(s1ap.CauseNas(f.Value))}, nil
	case gtpv2.CauseTypeProtocol:
		return s1ap.Cause{Protocol: new(s1ap.CauseProtocol(f.Value))}, nil
	case gtpv2.CauseTypeMisc:
		return s1ap.Cause{Misc: new(s1ap.CauseMisc(f.Value))}, nil
	}
	return s1ap.Cause{}, unmappable("S1AP has no cause group %d", f.Type)
}

// CauseToGTPv2 undoes [CauseFromGTPv2].
func CauseToGTPv2(c s1ap.Cause) (gtpv2.FCause, error) {
	switch {
	case c.RadioNetwork != nil:
		return fCause(gtpv2.CauseTypeRadioNetwork, uint16(*c.RadioNetwork))
	case c.Transport != nil:
		return fCause(gtpv2.CauseTypeTransport, uint16(*c.Transport))
	case c.NAS != nil:
		return fCause(gtpv2.CauseTypeNAS, uint16(*c.NAS))
	case c.Protocol != nil:
		return fCause(gtpv2.CauseTypeProtocol, uint16(*c.Protocol))
	case c.Misc != nil:
		return fCause(gtpv2.CauseTypeMisc, uint16(*c.Misc))
	}
	return gtpv2.FCause{}, choiceError("cause", c.Unknown != nil)
}

func fCause(group gtpv2.CauseType, value uint16) (gtpv2.FCause, error) {
	if value > math.MaxUint8 {
		return gtpv2.FCause{}, unmappable("%v cause %d does not fit an F-Cause", group, value)
	}
	return gtpv2.FCause{Type: group, Value: uint8(value)}, nil
}
