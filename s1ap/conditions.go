package s1ap

import "github.com/interwork/interwork/internal/run/per"

// conditions returns the state of a message's own conditional IEs, whose rules the ASN.1 has only as comments.
func conditions(m Message) []per.Condition {
	switch m := m.(type) {
	case *InitialContextSetupRequest: // 9.1.4.1
		return fallbackConditions(m.CSFallbackIndicator, m.AdditionalCSFallbackIndicator)
	case *UEContextModificationRequest: // 9.1.4.8
		return fallbackConditions(m.CSFallbackIndicator, m.AdditionalCSFallbackIndicator)
	case *HandoverRequired: // 9.1.5.1
		const rule = "the handover is SRVCC to GERAN"
		holds := m.HandoverType == HandoverTypeLTEToGERAN && m.SRVCCHOIndication != nil
		return []per.Condition{
			{Field: "MSClassmark2", Present: m.MSClassmark2 != nil, Rule: rule, Holds: holds},
			{Field: "MSClassmark3", Present: m.MSClassmark3 != nil, Rule: rule, Holds: holds},
		}
	case *HandoverCommand: // 9.1.5.2
		return []per.Condition{{
			Field: "NASSecurityParametersfromEUTRAN", Present: m.NASSecurityParametersfromEUTRAN != nil,
			Rule:  "the handover is to UTRAN or GERAN",
			Holds: m.HandoverType == HandoverTypeLTEToUTRAN || m.HandoverType == HandoverTypeLTEToGERAN,
		}}
	case *HandoverRequest: // 9.1.5.4
		return []per.Condition{{
			Field: "NASSecurityParameterstoEUTRAN", Present: m.NASSecurityParameterstoEUTRAN != nil,
			Rule:  "the handover is from UTRAN or GERAN",
			Holds: m.HandoverType == HandoverTypeUTRANToLTE || m.HandoverType == HandoverTypeGERANToLTE,
		}}
	}
	return nil
}

func fallbackConditions(fallback *CSFallbackIndicator, additional *AdditionalCSFallbackIndicator) []per.Condition {
	return []per.Condition{{
		Field: "AdditionalCSFallbackIndicator", Present: additional != nil,
		Rule: "CS fallback has high priority", Holds: fallback != nil && *fallback == CSFallbackIndicatorCSFallbackHighPriority,
	}}
}
