package mapping

import "github.com/interwork/interwork/ident"

// Policy holds what the specifications leave to the operator, and what a node
// knows of the EPS side by configuration. The zero Policy is the default, and
// each field says what that is.
type Policy struct {
	// QCI chooses the QCI of a flow, or returns false to leave it to the default:
	// a standardized 5QI keeps its number if that is a standardized QCI, and
	// any other cannot be mapped. [NearestQCI] is a ready choice.
	QCI func(FlowQoS) (QCI, bool)
	// FiveQI chooses the 5QI of a bearer, or returns false to leave it to the
	// default: a standardized QCI keeps its number, and any other cannot be mapped.
	FiveQI func(BearerQoS) (FiveQI, bool)
	// KeepOperatorValues says that each operator-specific 5QI, 128 to 254, means
	// the same as the QCI of its number. By default they cannot be mapped.
	KeepOperatorValues bool

	// APNAMBR derives the APN-AMBR from the Session-AMBR. By default they are equal.
	APNAMBR func(sessionAMBR BitRates) BitRates
	// SessionAMBR derives the Session-AMBR from the APN-AMBR. By default they are equal.
	SessionAMBR func(apnAMBR BitRates) BitRates

	// DedicatedNonGBR says whether a non-GBR flow gets a bearer of its own. By
	// default all share the default bearer (TS 23.502 4.11.1.1).
	DedicatedNonGBR func(SessionID, Flow) bool
	// HighestQoS gives the default bearer the QoS of its highest flow, as a
	// shared dedicated bearer has. By default it has that of the default flow.
	HighestQoS bool
	// MayRevoke says whether a bearer may lose its EBI to a new one. By default
	// it may if it is pre-emptable and has a lower ARP priority (TS 23.502 4.11.1.4.1).
	MayRevoke func(held, wanted Bearer) bool
	// Rank orders the bearers when some must give way, such as by their session's
	// slice: a higher number is a lower rank, and goes first. By default it is
	// the ARP priority level.
	Rank func(Bearer) int

	// FifteenBearers says that the UE and the MME support 15 bearers. By default
	// there are at most 8, with EBIs of 5 to 15.
	FifteenBearers bool
	// EthernetPDN says that the UE and the EPC support the Ethernet PDN type. By
	// default an Ethernet session becomes Non-IP.
	EthernetPDN bool
	// IPOnly says that the UE or the EPC lacks the Non-IP PDN type. By default both have it.
	IPOnly bool

	// TAC gives the EPS TAC that covers a 5GS tracking area, or false if none
	// does. By default it is the same number, if that fits two octets.
	TAC func(ident.TAI5G) (uint16, bool)
	// TAC5G gives the 5GS TAC that covers an EPS tracking area, or false if none
	// does. By default it is the same number.
	TAC5G func(ident.TAI) (uint32, bool)
}
