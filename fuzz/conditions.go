package fuzz

import (
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// condition says whether a conditional IE or component, given by a pointer to its field, is to be present.
type condition struct {
	field any
	holds bool
}

// conditions returns the rules of a struct, which the ASN.1 has only as comments.
func conditions(v any) []condition {
	if found := ngapConditions(v); found != nil {
		return found
	}
	return s1apConditions(v)
}

func is[T comparable](p *T, want T) bool { return p != nil && *p == want }

// hasBit counts the bits of an octet from 1, at the top.
func hasBit[T ~uint8](octet T, n int) bool { return octet>>(8-n)&1 != 0 }

func ngapConditions(v any) []condition {
	switch v := v.(type) {
	case *ngap.InitialContextSetupRequest:
		return []condition{{&v.UEAggregateMaximumBitRate, v.PDUSessionResourceSetupListCxtReq != nil}}
	case *ngap.HandoverCommand:
		return []condition{{&v.NASSecurityParametersFromNGRAN,
			v.HandoverType == ngap.HandoverTypeFiveGSToEPS || v.HandoverType == ngap.HandoverTypeFiveGSToUTRAN}}
	case *ngap.QosFlowLevelQosParameters:
		// The rule is on the descriptor's fields, and is met from the other side.
		if d := v.QosCharacteristics.Dynamic5QI; d != nil {
			return []condition{{&v.GBRQosInformation, d.DelayCritical != nil && d.AveragingWindow != nil}}
		}
	case *ngap.Dynamic5QIDescriptor:
		// Both are there just for a GBR flow.
		isGBR := v.DelayCritical != nil && v.AveragingWindow != nil
		return []condition{{&v.DelayCritical, isGBR}, {&v.AveragingWindow, isGBR}}
	case *ngap.HOReport:
		return []condition{
			{&v.ReestablishmentcellCGI, v.HandoverReportType == ngap.HOReportHandoverReportTypeHOToWrongCell},
			{&v.TargetcellinEUTRAN, v.HandoverReportType == ngap.HOReportHandoverReportTypeIntersystemPingPong},
		}
	case *ngap.ImmediateMDTNr:
		m := v.MeasurementsToActivate
		return []condition{
			{&v.M1Configuration, hasBit(m, 1)}, {&v.M4Configuration, hasBit(m, 3)}, {&v.M5Configuration, hasBit(m, 4)},
			{&v.M6Configuration, hasBit(m, 5)}, {&v.M7Configuration, hasBit(m, 6)},
		}
	case *ngap.M1Configuration:
		return []condition{
			{&v.M1thresholdEventA2, v.M1reportingTrigger != ngap.M1ReportingTriggerPeriodic},
			{&v.M1periodicReporting, v.M1reportingTrigger != ngap.M1ReportingTriggerA2eventtriggered},
			{&v.BeamMeasurementsReportConfiguration, v.IncludeBeamMeasurementsIndication != nil},
		}
	case *ngap.LocationReportingRequestType:
		return []condition{{&v.LocationReportingReferenceIDToBeCancelled, v.EventType == ngap.EventTypeStopUEPresenceInAreaOfInterest}}
	case *ngap.MonitoringRequestonAvailableBitrate:
		both := v.MonitoringRequest == ngap.MonitoringRequestBoth
		return []condition{
			{&v.DlAvailableBitrateReportThresholds, both || v.MonitoringRequest == ngap.MonitoringRequestDL},
			{&v.UlAvailableBitrateReportThresholds, both || v.MonitoringRequest == ngap.MonitoringRequestUL},
		}
	case *ngap.SecurityIndication:
		return []condition{{&v.MaximumIntegrityProtectedDataRateUL, v.IntegrityProtectionIndication != ngap.IntegrityProtectionIndicationNotNeeded}}
	case *ngap.SONConfigurationTransfer:
		return []condition{{&v.XnTNLConfigurationInfo, is(v.SONInformation.SONInformationRequest, ngap.SONInformationRequestXnTNLConfigurationInfo)}}
	case *ngap.TimeSyncAssistanceInfo:
		return []condition{{&v.UUTimeSyncErrorBudget, v.TimeDistributionIndication == ngap.TimeSyncAssistanceInfoTimeDistributionIndicationEnabled}}
	}
	return nil
}

func s1apConditions(v any) []condition {
	switch v := v.(type) {
	case *s1ap.InitialContextSetupRequest:
		return []condition{{&v.AdditionalCSFallbackIndicator, is(v.CSFallbackIndicator, s1ap.CSFallbackIndicatorCSFallbackHighPriority)}}
	case *s1ap.UEContextModificationRequest:
		return []condition{{&v.AdditionalCSFallbackIndicator, is(v.CSFallbackIndicator, s1ap.CSFallbackIndicatorCSFallbackHighPriority)}}
	case *s1ap.HandoverRequired:
		srvcc := v.HandoverType == s1ap.HandoverTypeLTEToGERAN && v.SRVCCHOIndication != nil
		return []condition{{&v.MSClassmark2, srvcc}, {&v.MSClassmark3, srvcc}}
	case *s1ap.HandoverCommand:
		return []condition{{&v.NASSecurityParametersfromEUTRAN,
			v.HandoverType == s1ap.HandoverTypeLTEToUTRAN || v.HandoverType == s1ap.HandoverTypeLTEToGERAN}}
	case *s1ap.HandoverRequest:
		return []condition{{&v.NASSecurityParameterstoEUTRAN,
			v.HandoverType == s1ap.HandoverTypeUTRANToLTE || v.HandoverType == s1ap.HandoverTypeGERANToLTE}}
	case *s1ap.ImmediateMDT:
		m := v.MeasurementsToActivate
		return []condition{
			{&v.M1thresholdeventA2, hasBit(m, 1) && v.M1reportingTrigger != s1ap.M1ReportingTriggerPeriodic},
			{&v.M1periodicReporting, v.M1reportingTrigger != s1ap.M1ReportingTriggerA2eventtriggered},
			{&v.M3Configuration, hasBit(m, 3)}, {&v.M4Configuration, hasBit(m, 4)}, {&v.M5Configuration, hasBit(m, 5)},
			{&v.M6Configuration, hasBit(m, 7)}, {&v.M7Configuration, hasBit(m, 8)},
		}
	case *s1ap.M6Configuration:
		return []condition{{&v.M6delayThreshold, v.M6LinksToLog != s1ap.LinksToLogDownlink}}
	case *s1ap.SONConfigurationTransfer:
		request := v.SONInformation.SONInformationRequest
		return []condition{
			{&v.X2TNLConfigurationInfo, is(request, s1ap.SONInformationRequestX2TNLConfigurationInfo)},
			{&v.SynchronisationInformation, is(request, s1ap.SONInformationRequestActivateMuting)},
		}
	case *s1ap.ENDCSONConfigurationTransfer:
		return []condition{{&v.X2TNLConfigInfo, is(v.SONInformation.SONInformationRequest, s1ap.SONInformationRequestX2TNLConfigurationInfo)}}
	}
	return nil
}
