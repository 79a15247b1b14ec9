package nas

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// MappedEPSBearerContexts is the IE by which 5GS tells a UE the EPS bearers of a
// session (TS 24.501 9.11.4.8). It has at least one context.
type MappedEPSBearerContexts []MappedEPSBearerContext

// MappedEPSBearerContext describes one bearer. A nil parameter is not sent, and
// the extended QoS and APN-AMBR parameters are sent where the rates need them.
//
// A TFT that is too long for one IE is sent in the parts that [TFT.Split] gives: the
// first in this context, and each other in a context after it that modifies the bearer.
type MappedEPSBearerContext struct {
	EBI       mapping.EBI `json:"ebi"` // 1 to 15
	Operation Operation   `json:"operation"`

	QoS     *EPSQoS  `json:"qos,omitzero"`
	TFT     *TFT     `json:"tft,omitzero"`
	APNAMBR *APNAMBR `json:"apnAMBR,omitzero"` // with the default bearer

	Unknown []Parameter `json:"unknown,omitempty"`
}

const (
	bearerQoS = iota + 1
	bearerExtendedQoS
	bearerTFT
	bearerAPNAMBR
	bearerExtendedAPNAMBR
)

const (
	bearerEBit          = 0x10 // in operation(2) spare(1) E(1) count(4)
	maxBearerParameters = 15
)

// AppendBinary appends the value part.
func (m MappedEPSBearerContexts) AppendBinary(b []byte) ([]byte, error) {
	return marshal(b, "MappedEPSBearerContexts", maxLong, func(w *writer) { writeList(w, m, (*MappedEPSBearerContext).write) })
}

// MarshalBinary returns the value part.
func (m MappedEPSBearerContexts) MarshalBinary() ([]byte, error) { return m.AppendBinary(nil) }

// UnmarshalBinary reads the value part.
func (m *MappedEPSBearerContexts) UnmarshalBinary(b []byte) error {
	return unmarshal(m, b, "MappedEPSBearerContexts", maxLong, func(m *MappedEPSBearerContexts, r *reader) {
		readList(r, m, (*MappedEPSBearerContext).read)
	})
}

func (c *MappedEPSBearerContext) check(parameters int) *codec.Error {
	if c.Operation == Delete && parameters <= maxBearerParameters {
		parameters = 0 // unlike a flow's, a bearer's deletion may have some
	}
	return cmp.Or(atMost("EBI", c.EBI, maxEBI), c.Operation.check(parameters, maxBearerParameters))
}

func (c *MappedEPSBearerContext) write(w *writer) {
	if c.EBI == 0 {
		w.Fail("", unset("EBI", "0 names no bearer"))
	}
	if c.TFT == nil {
		c.writeOne(w)
		return
	}
	parts, e := c.TFT.split()
	if e != nil {
		w.Fail("", fault.In(e, "TFT"))
		return
	}
	first := *c
	first.TFT = &parts[0]
	first.writeOne(w)
	for _, part := range parts[1:] {
		next := MappedEPSBearerContext{EBI: c.EBI, Operation: Modify, TFT: &part}
		next.writeOne(w)
	}
}

func (c *MappedEPSBearerContext) writeOne(w *writer) {
	w.Uint8(byte(c.EBI) << 4)
	w.long(func() {
		code, e := c.Operation.wire()
		w.Uint8(code<<6 | bitIf(e, bearerEBit))
		countAt, list := len(w.B)-1, parameterList{writer: w}
		if c.QoS != nil {
			list.addSplit("QoS", c.QoS, bearerQoS, bearerExtendedQoS)
		}
		if c.TFT != nil {
			list.add("TFT", bearerTFT, func() { c.TFT.write(w) })
		}
		if c.APNAMBR != nil {
			list.addSplit("APNAMBR", c.APNAMBR, bearerAPNAMBR, bearerExtendedAPNAMBR)
		}
		list.addUnknown(c.Unknown, bearerExtendedAPNAMBR)
		w.Fail("", c.check(list.count))
		w.B[countAt] |= byte(list.count)
	})
}

func (l *parameterList) addSplit(field string, v splitWriter, basicID, extendedID uint8) {
	l.add(field, basicID, func() { v.writeBasic(l.writer) })
	if v.needsExtended() {
		l.add(field, extendedID, func() { v.writeExtended(l.writer) })
	}
}

func (c *MappedEPSBearerContext) read(r *reader) {
	start := r.offset()
	c.EBI = mapping.EBI(r.Uint8("EBI") >> 4)
	r.long(func() {
		first := r.Uint8("")
		c.Operation = operationOf(first>>6, first&bearerEBit != 0)
		count := int(first & maxBearerParameters)
		r.failAt(start, c.check(count))
		var qos, ambr splitParameter
		for range count {
			id := r.Uint8("")
			r.short(func() { c.readParameter(r, id, &qos, &ambr) })
		}
		r.in("QoS", func() { c.QoS = readSplit[EPSQoS](r, qos) })
		r.in("APNAMBR", func() { c.APNAMBR = readSplit[APNAMBR](r, ambr) })
	})
}

// splitParameter holds back a basic and an extended parameter, which may come in either order.
type splitParameter struct{ basic, extended *reader }

func (c *MappedEPSBearerContext) readParameter(r *reader, id uint8, qos, ambr *splitParameter) {
	holdBack := func() reader {
		held := *r
		r.ignoreRest()
		return held
	}
	switch id {
	case bearerQoS:
		readOnce(r, "QoS", &qos.basic, holdBack)
	case bearerExtendedQoS:
		readOnce(r, "QoS", &qos.extended, holdBack)
	case bearerTFT:
		r.once("TFT", c.TFT != nil, func() {
			c.TFT = new(TFT)
			c.TFT.read(r)
		})
	case bearerAPNAMBR:
		readOnce(r, "APNAMBR", &ambr.basic, holdBack)
	case bearerExtendedAPNAMBR:
		readOnce(r, "APNAMBR", &ambr.extended, holdBack)
	default:
		c.Unknown = append(c.Unknown, Parameter{ID: id, Contents: r.copyRest()})
	}
}

func readSplit[T any, P splitReader[T]](r *reader, p splitParameter) P {
	if p.basic == nil {
		if p.extended != nil {
			r.failAt(p.extended.offset(), fault.New(codec.ErrMissing, "there is only the extended parameter"))
		}
		return nil
	}
	value, start := P(new(T)), p.basic.offset()
	value.readBasic(p.basic)
	r.adopt(p.basic)
	if p.extended != nil {
		value.readExtended(p.extended)
		r.adopt(p.extended)
	}
	r.failAt(start, value.check())
	return value
}
