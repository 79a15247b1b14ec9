package ngap

import "github.com/interwork/interwork/internal/run/per"

// conditions returns the state of a message's own conditional IEs, whose rules the ASN.1 has only as comments.
func conditions(m Message) []per.Condition {
	switch m := m.(type) {
	case *InitialContextSetupRequest: // 9.2.2.1
		return []per.Condition{{
			Field: "UEAggregateMaximumBitRate", Present: m.UEAggregateMaximumBitRate != nil,
			Rule: "PDU sessions are set up", Holds: m.PDUSessionResourceSetupListCxtReq != nil,
		}}
	case *HandoverCommand: // 9.2.3.2
		return []per.Condition{{
			Field: "NASSecurityParametersFromNGRAN", Present: m.NASSecurityParametersFromNGRAN != nil,
			Rule:  "the handover is to EPS or UTRAN",
			Holds: m.HandoverType == HandoverTypeFiveGSToEPS || m.HandoverType == HandoverTypeFiveGSToUTRAN,
		}}
	}
	return nil
}
