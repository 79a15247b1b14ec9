package nas

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
)

// EPSQoS is the EPS quality of service IE with its companion for rates above
// 10 Gbit/s, Extended quality of service (TS 24.301 9.9.4.3, 9.9.4.30).
//
// If all four rates are zero, as for a non-GBR bearer, only the QCI is sent.
type EPSQoS struct {
	// QCI is 0 only from a UE that requests none.
	QCI mapping.QCI      `json:"qci"`
	MBR mapping.BitRates `json:"mbr,omitzero"`
	GBR mapping.BitRates `json:"gbr,omitzero"`
	// Subscribed is set only by a UE.
	Subscribed SubscribedRates `json:"subscribed,omitzero"`
}

// SubscribedRates marks the rates of an EPSQoS for which a UE asks for whatever it
// has subscribed to. Those rates are zero.
type SubscribedRates struct {
	MBRUplink   bool `json:"mbrUplink,omitzero"`
	MBRDownlink bool `json:"mbrDownlink,omitzero"`
	GBRUplink   bool `json:"gbrUplink,omitzero"`
	GBRDownlink bool `json:"gbrDownlink,omitzero"`
}

// NewEPSQoS returns what the UE is told of a bearer's QoS: no ARP, and rates only for a GBR bearer.
func NewEPSQoS(qos mapping.BearerQoS) EPSQoS {
	if !qos.IsGBR() {
		return EPSQoS{QCI: qos.QCI}
	}
	return EPSQoS{QCI: qos.QCI, MBR: qos.MBR, GBR: qos.GBR}
}

// Marshal returns the value parts of the two IEs. extended is nil unless a rate needs it.
func (q EPSQoS) Marshal() (basic, extended []byte, err error) {
	return marshalSplit(q, "EPSQoS")
}

// Unmarshal reads the value parts of the two IEs. extended may be empty.
func (q *EPSQoS) Unmarshal(basic, extended []byte) error {
	return unmarshalSplit(q, "EPSQoS", basic, extended)
}

// qosRate is one of the four rates of an EPSQoS.
type qosRate struct {
	rate       *mapping.BitRate
	subscribed *bool
}

// rates lists them in the order of the IE.
func (q *EPSQoS) rates() [4]qosRate {
	return [...]qosRate{
		{&q.MBR.Uplink, &q.Subscribed.MBRUplink}, {&q.MBR.Downlink, &q.Subscribed.MBRDownlink},
		{&q.GBR.Uplink, &q.Subscribed.GBRUplink}, {&q.GBR.Downlink, &q.Subscribed.GBRDownlink},
	}
}

// ignoresRates reports a standardized non-GBR QCI, beside which the rates mean nothing.
func (q EPSQoS) ignoresRates() bool {
	c, ok := q.QCI.Characteristics()
	return ok && c.Resource == mapping.ResourceNonGBR
}

func (q EPSQoS) hasMBR() bool {
	return q.MBR != mapping.BitRates{} || q.Subscribed.MBRUplink || q.Subscribed.MBRDownlink
}

func (q EPSQoS) check() *codec.Error {
	if !q.hasMBR() && q.GBR != (mapping.BitRates{}) && !q.ignoresRates() {
		return invalid("MBR", "zero in both directions, on a bearer with a GBR")
	}
	return nil
}

func (q EPSQoS) writeBasic(w *writer) {
	w.Fail("", q.check())
	w.Uint8(byte(q.QCI))
	if !q.hasMBR() {
		return
	}
	var codes [4]stepped
	for i, r := range q.rates() {
		codes[i] = qosSteps(*r.rate)
		if *r.subscribed && *r.rate == 0 {
			codes[i] = stepped{subscribedRateCode}
		}
	}
	writeStepped(w, codes[:]...)
}

func (q *EPSQoS) readBasic(r *reader) {
	q.QCI = mapping.QCI(r.Uint8("QCI"))
	if !r.more() {
		return
	}
	var codes [4]stepped
	readStepped(r, codes[:])
	for i, r := range q.rates() {
		*r.rate = codes[i].qosRate()
		*r.subscribed = codes[i] == stepped{subscribedRateCode} && !q.ignoresRates()
	}
}

func (q EPSQoS) needsExtended() bool {
	return q.hasMBR() && max(q.MBR.Uplink, q.MBR.Downlink, q.GBR.Uplink, q.GBR.Downlink) > maxEPSQoS
}

func (q EPSQoS) writeExtended(w *writer) {
	mbr, gbr := onlyAbove(q.MBR, maxEPSQoS), onlyAbove(q.GBR, maxEPSQoS)
	w.in("MBR", func() { scaleExtendedQoS().write(w, mbr.Uplink, mbr.Downlink) })
	w.in("GBR", func() { scaleExtendedQoS().write(w, gbr.Uplink, gbr.Downlink) })
}

func (q *EPSQoS) readExtended(r *reader) {
	read := func(rates *mapping.BitRates) {
		unit := scaleExtendedQoS().unit(r.Uint8(""))
		extended := mapping.BitRates{Uplink: readMultiple(r, unit), Downlink: readMultiple(r, unit)}
		*rates = overlay(*rates, onlyAbove(extended, maxEPSQoS))
	}
	r.in("MBR", func() { read(&q.MBR) })
	r.in("GBR", func() { read(&q.GBR) })
	r.ignoreRest()
}

// APNAMBR is the APN aggregate maximum bit rate IE with its companion for rates
// above 65,280 Mbit/s (TS 24.301 9.9.4.2, 9.9.4.29).
type APNAMBR mapping.BitRates

// Marshal returns the value parts of the two IEs. extended is nil unless a rate needs it.
func (a APNAMBR) Marshal() (basic, extended []byte, err error) {
	return marshalSplit(a, "APNAMBR")
}

// Unmarshal reads the value parts of the two IEs. extended may be empty.
func (a *APNAMBR) Unmarshal(basic, extended []byte) error {
	return unmarshalSplit(a, "APNAMBR", basic, extended)
}

func (a APNAMBR) check() *codec.Error { return nil }

func (a APNAMBR) writeBasic(w *writer) {
	writeStepped(w, ambrSteps(a.Downlink), ambrSteps(a.Uplink))
}

func (a *APNAMBR) readBasic(r *reader) {
	start := r.offset()
	var s [2]stepped
	readStepped(r, s[:])
	for i, field := range [...]string{"Downlink", "Uplink"} {
		if s[i][0] == 0 && s[i].ambrRate() == 0 {
			r.failAt(start+i, invalid(field, "code 0 is reserved"))
		}
	}
	a.Downlink, a.Uplink = s[0].ambrRate(), s[1].ambrRate()
}

func (a APNAMBR) needsExtended() bool { return max(a.Uplink, a.Downlink) > maxAPNAMBR }

func (a APNAMBR) writeExtended(w *writer) {
	scaleExtendedAPN().writePair(w, onlyAbove(mapping.BitRates(a), maxAPNAMBR))
}

func (a *APNAMBR) readExtended(r *reader) {
	*a = APNAMBR(overlay(mapping.BitRates(*a), onlyAbove(scaleExtendedAPN().readPair(r), maxAPNAMBR)))
	r.ignoreRest()
}

// onlyAbove zeroes the rates that the basic IE can hold, which have no meaning in the extended one.
func onlyAbove(rates mapping.BitRates, limit mapping.BitRate) mapping.BitRates {
	if rates.Uplink <= limit {
		rates.Uplink = 0
	}
	if rates.Downlink <= limit {
		rates.Downlink = 0
	}
	return rates
}

func overlay(basic, extended mapping.BitRates) mapping.BitRates {
	return mapping.BitRates{Uplink: cmp.Or(extended.Uplink, basic.Uplink), Downlink: cmp.Or(extended.Downlink, basic.Downlink)}
}

// splitWriter and splitReader are a value that is spread over a basic and an extended IE.
type splitWriter interface {
	writeBasic(*writer)
	needsExtended() bool
	writeExtended(*writer)
}

type splitReader[T any] interface {
	*T
	readBasic(*reader)
	readExtended(*reader)
	check() *codec.Error
}

func marshalSplit(v splitWriter, typeName string) (basic, extended []byte, err error) {
	basic, err = marshal(nil, typeName, maxShort, v.writeBasic)
	if err == nil && v.needsExtended() {
		extended, err = marshal(nil, "Extended"+typeName, maxShort, v.writeExtended)
	}
	if err != nil {
		return nil, nil, err
	}
	return basic, extended, nil
}

func unmarshalSplit[T any, P splitReader[T]](target P, typeName string, basic, extended []byte) error {
	var value T
	err := unmarshal(&value, basic, typeName, maxShort, func(v *T, r *reader) { P(v).readBasic(r) })
	if err == nil && len(extended) > 0 {
		err = unmarshal(&value, extended, "Extended"+typeName, maxShort, func(v *T, r *reader) {
			*v = value
			P(v).readExtended(r)
		})
	}
	if err = cmp.Or(err, root(P(&value).check(), typeName)); err == nil {
		*target = value
	}
	return err
}
