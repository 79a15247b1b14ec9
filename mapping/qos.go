package mapping

// ARP is the Allocation and Retention Priority, which means the same in both
// systems (TS 23.501 5.7.2.2, TS 23.203 6.1.7.3).
type ARP struct {
	Priority    uint8 `json:"priority"`             // 1, the highest, to 15
	MayPreempt  bool  `json:"mayPreempt,omitzero"`  // pre-emption capability
	Preemptable bool  `json:"preemptable,omitzero"` // pre-emption vulnerability
}

const lowestPriority = 15

func (a ARP) check() error {
	if a.Priority < 1 || a.Priority > lowestPriority {
		return invalid("ARP priority level %d: want 1 to 15", a.Priority)
	}
	return nil
}

// FlowQoS is the QoS profile of a 5GS QoS flow, as far as EPS has a use for it.
type FlowQoS struct {
	// FiveQI may be 0 if Dynamic is set.
	FiveQI FiveQI `json:"fiveQI"`
	// Dynamic holds the signalled characteristics of a dynamic 5QI. It is zero
	// for a standardized or pre-configured one.
	Dynamic Characteristics `json:"dynamic,omitzero"`
	ARP     ARP             `json:"arp"`
	// GBR and MBR are the GFBR and MFBR. They count for a GBR flow only, whose MBR
	// may not be zero in both directions.
	GBR BitRates `json:"gbr,omitzero"`
	MBR BitRates `json:"mbr,omitzero"`
}

// BearerQoS is the QoS of an EPS bearer, and of its E-RAB.
type BearerQoS struct {
	QCI QCI `json:"qci"`
	ARP ARP `json:"arp"`
	// GBR and MBR count for a GBR bearer only, whose MBR may not be zero in both directions.
	GBR BitRates `json:"gbr,omitzero"`
	MBR BitRates `json:"mbr,omitzero"`
}

func (q FlowQoS) isDynamic() bool { return q.Dynamic != Characteristics{} }

func (q FlowQoS) characteristics() (Characteristics, bool) {
	if q.isDynamic() {
		return q.Dynamic, true
	}
	return q.FiveQI.Characteristics()
}

// IsGBR reports whether the flow has a guaranteed bit rate. One whose
// characteristics are unknown has, if its GBR is not zero.
func (q FlowQoS) IsGBR() bool {
	if c, ok := q.characteristics(); ok {
		return c.isGBR()
	}
	return q.GBR != BitRates{}
}

// IsGBR reports whether the bearer has a guaranteed bit rate. One whose QCI is
// not standardized has, if its GBR is not zero.
func (q BearerQoS) IsGBR() bool {
	if c, ok := q.QCI.Characteristics(); ok {
		return c.isGBR()
	}
	return q.GBR != BitRates{}
}

// checkTreatment finds what a caller may have left unset beside the 5QI and the ARP.
func (q FlowQoS) checkTreatment() error {
	if q.isDynamic() && q.Dynamic.Resource != ResourceNonGBR && !q.Dynamic.isGBR() {
		return invalid("dynamic 5QI of resource type %d", q.Dynamic.Resource)
	}
	if q.IsGBR() && q.MBR == (BitRates{}) {
		return invalid("5QI %d is GBR, but its MBR is zero in both directions", q.FiveQI)
	}
	return nil
}

func (q BearerQoS) checkTreatment() error {
	if q.IsGBR() && q.MBR == (BitRates{}) {
		return invalid("QCI %d is GBR, but its MBR is zero in both directions", q.QCI)
	}
	return nil
}

func (q QCI) check() error {
	if q == 0 {
		return invalid("QCI 0 is reserved")
	}
	return nil
}

func (q FiveQI) check() error {
	if q == 0 {
		return invalid("5QI 0 is reserved")
	}
	return nil
}

// QoSToEPS returns the QoS of the bearer that carries one flow (TS 23.502
// Annex C). The ARP stays, and a GBR flow's rates become the bearer's. A QCI of
// the other resource type than the flow's is refused, whoever chose it.
func (p Policy) QoSToEPS(flow FlowQoS) (BearerQoS, error) {
	if err := flow.ARP.check(); err != nil {
		return BearerQoS{}, err
	}
	qci, err := p.qci(flow)
	if err != nil {
		return BearerQoS{}, err
	}
	bearer := BearerQoS{QCI: qci, ARP: flow.ARP}
	if flow.IsGBR() {
		bearer.GBR, bearer.MBR = flow.GBR, flow.MBR
	}
	if bearer.IsGBR() != flow.IsGBR() {
		return BearerQoS{}, unmappable("of 5QI %d and QCI %d only one is GBR", flow.FiveQI, qci)
	}
	return orZero(bearer, flow.checkTreatment())
}

func (p Policy) qci(flow FlowQoS) (QCI, error) {
	if p.QCI != nil {
		if qci, ok := p.QCI(flow); ok {
			return qci, qci.check()
		}
	}
	switch {
	case flow.isDynamic():
		return 0, unmappable("the policy has no QCI for a dynamic 5QI")
	case p.KeepOperatorValues && flow.FiveQI.IsOperatorSpecific():
		return QCI(flow.FiveQI), nil
	}
	return FiveQIToEPS(flow.FiveQI)
}

// QoSTo5GS returns the QoS of the flow that stands for a bearer. It undoes [Policy.QoSToEPS].
func (p Policy) QoSTo5GS(bearer BearerQoS) (FlowQoS, error) {
	if err := bearer.ARP.check(); err != nil {
		return FlowQoS{}, err
	}
	fiveQI, err := p.fiveQI(bearer)
	if err != nil {
		return FlowQoS{}, err
	}
	flow := FlowQoS{FiveQI: fiveQI, ARP: bearer.ARP}
	if bearer.IsGBR() {
		flow.GBR, flow.MBR = bearer.GBR, bearer.MBR
	}
	if bearer.IsGBR() != flow.IsGBR() {
		return FlowQoS{}, unmappable("of QCI %d and 5QI %d only one is GBR", bearer.QCI, fiveQI)
	}
	return orZero(flow, bearer.checkTreatment())
}

func (p Policy) fiveQI(bearer BearerQoS) (FiveQI, error) {
	if p.FiveQI != nil {
		if fiveQI, ok := p.FiveQI(bearer); ok {
			return fiveQI, fiveQI.check()
		}
	}
	if p.KeepOperatorValues && bearer.QCI.IsOperatorSpecific() {
		return FiveQI(bearer.QCI), nil
	}
	return QCITo5GS(bearer.QCI)
}

// withoutIdleRates clears the rates of a non-GBR bearer (TS 29.274 8.15).
func (q BearerQoS) withoutIdleRates() BearerQoS {
	if !q.IsGBR() {
		q.GBR, q.MBR = BitRates{}, BitRates{}
	}
	return q
}
