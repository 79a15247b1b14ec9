package nas

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
)

// Operation says what a QoSFlowDescription or a MappedEPSBearerContext does to
// the one that the UE holds.
type Operation uint8

// The operations. All but Delete need a parameter.
const (
	Create Operation = iota + 1
	Delete
	Modify  // sets the parameters given, and keeps the others
	Replace // sets the parameters given, and deletes the others
)

// String returns the operation as a word.
func (o Operation) String() string {
	return enumName("Operation", uint8(o), "", "create", "delete", "modify", "replace")
}

// wire splits o into the operation code and the E bit.
func (o Operation) wire() (code byte, e bool) {
	return byte(min(o, Modify)), o == Create || o == Replace
}

// operationOf is the inverse of wire. It gives 0 for a reserved code.
func operationOf(code byte, e bool) Operation {
	switch o := Operation(code); {
	case o == Modify && e:
		return Replace
	case o <= Modify:
		return o
	}
	return 0
}

func (o Operation) check(parameters, most int) *codec.Error {
	switch o {
	case Create, Modify, Replace:
		return countWithin("Parameters", parameters, 1, most)
	case Delete:
		return countWithin("Parameters", parameters, 0, 0)
	}
	return invalid("Operation", "the code is reserved")
}

// QoSFlowDescriptions is the QoS flow descriptions IE (TS 24.501 9.11.4.12). It
// has at least one description.
type QoSFlowDescriptions []QoSFlowDescription

// QoSFlowDescription gives the UE the QoS of one flow. A nil parameter is not sent.
type QoSFlowDescription struct {
	QFI       mapping.QFI `json:"qfi"` // up to 63; 0 only in a UE's request
	Operation Operation   `json:"operation"`

	FiveQI          *mapping.FiveQI  `json:"fiveQI,omitzero"`
	GFBRUplink      *mapping.BitRate `json:"gfbrUplink,omitzero"`
	GFBRDownlink    *mapping.BitRate `json:"gfbrDownlink,omitzero"`
	MFBRUplink      *mapping.BitRate `json:"mfbrUplink,omitzero"`
	MFBRDownlink    *mapping.BitRate `json:"mfbrDownlink,omitzero"`
	AveragingWindow *uint16          `json:"averagingWindow,omitzero"` // milliseconds
	// EBI is the bearer that will carry the flow in EPS, or 0 for none.
	EBI *mapping.EBI `json:"ebi,omitzero"`

	Unknown []Parameter `json:"unknown,omitempty"`
}

// NewQoSFlowDescription returns the description that creates a flow, with rates
// only for a GBR flow. ebi is its bearer, or 0 for none. A dynamic 5QI needs a number.
func NewQoSFlowDescription(qfi mapping.QFI, qos mapping.FlowQoS, ebi mapping.EBI) (QoSFlowDescription, error) {
	d := QoSFlowDescription{QFI: qfi, Operation: Create, FiveQI: &qos.FiveQI}
	if qos.IsGBR() {
		d.GFBRUplink, d.GFBRDownlink = &qos.GBR.Uplink, &qos.GBR.Downlink
		d.MFBRUplink, d.MFBRDownlink = &qos.MBR.Uplink, &qos.MBR.Downlink
	}
	if ebi != 0 {
		d.EBI = &ebi
	}
	e := d.check(1)
	if qfi == 0 {
		e = invalid("QFI", "0 names no flow")
	}
	if qos.FiveQI == 0 {
		e = unmappable("FiveQI", "NAS has no form for a flow without one")
	}
	if e != nil {
		return QoSFlowDescription{}, root(e, "QoSFlowDescription")
	}
	return d, nil
}

const (
	flowFiveQI = iota + 1
	flowGFBRUplink
	flowGFBRDownlink
	flowMFBRUplink
	flowMFBRDownlink
	flowAveragingWindow
	flowEBI
)

const (
	maxEBI = 15

	flowEBit          = 0x40 // in spare(1) E(1) count(6)
	maxFlowParameters = 63
)

// AppendBinary appends the value part.
func (q QoSFlowDescriptions) AppendBinary(b []byte) ([]byte, error) {
	return marshal(b, "QoSFlowDescriptions", maxLong, q.write)
}

// MarshalBinary returns the value part.
func (q QoSFlowDescriptions) MarshalBinary() ([]byte, error) { return q.AppendBinary(nil) }

// UnmarshalBinary reads the value part.
func (q *QoSFlowDescriptions) UnmarshalBinary(b []byte) error {
	return unmarshal(q, b, "QoSFlowDescriptions", maxLong, (*QoSFlowDescriptions).read)
}

func (q QoSFlowDescriptions) write(w *writer) { writeList(w, q, (*QoSFlowDescription).write) }
func (q *QoSFlowDescriptions) read(r *reader) { readList(r, q, (*QoSFlowDescription).read) }

// rate returns the field that holds one of the four rate parameters.
func (d *QoSFlowDescription) rate(id uint8) (field string, rate **mapping.BitRate) {
	switch id {
	case flowGFBRUplink:
		return "GFBRUplink", &d.GFBRUplink
	case flowGFBRDownlink:
		return "GFBRDownlink", &d.GFBRDownlink
	case flowMFBRUplink:
		return "MFBRUplink", &d.MFBRUplink
	}
	return "MFBRDownlink", &d.MFBRDownlink
}

func (d *QoSFlowDescription) check(parameters int) *codec.Error {
	if d.MFBRUplink != nil && d.MFBRDownlink != nil && *d.MFBRUplink == 0 && *d.MFBRDownlink == 0 {
		return invalid("MFBRDownlink", "the MFBR is zero in both directions")
	}
	return cmp.Or(atMost("QFI", d.QFI, maxQFI), atMostIfSet("EBI", d.EBI, maxEBI), d.Operation.check(parameters, maxFlowParameters))
}

func (d *QoSFlowDescription) write(w *writer) {
	code, e := d.Operation.wire()
	w.Uint8(byte(d.QFI))
	w.Uint8(code << 5)
	w.Uint8(bitIf(e, flowEBit))
	countAt, list := len(w.B)-1, parameterList{writer: w}
	if d.FiveQI != nil {
		list.add("FiveQI", flowFiveQI, func() { w.Uint8(byte(*d.FiveQI)) })
	}
	for id := uint8(flowGFBRUplink); id <= flowMFBRDownlink; id++ {
		if field, rate := d.rate(id); *rate != nil {
			list.add(field, id, func() { scale5GS().write(w, **rate) })
		}
	}
	if d.AveragingWindow != nil {
		list.add("AveragingWindow", flowAveragingWindow, func() { w.Uint16(*d.AveragingWindow) })
	}
	if d.EBI != nil {
		list.add("EBI", flowEBI, func() { w.Uint8(byte(*d.EBI) << 4) })
	}
	list.addUnknown(d.Unknown, flowEBI)
	w.Fail("", d.check(list.count))
	w.B[countAt] |= byte(list.count)
}

func (d *QoSFlowDescription) read(r *reader) {
	start := r.offset()
	var header [3]byte
	r.Fill("", header[:])
	d.QFI, d.Operation = mapping.QFI(header[0]&maxQFI), operationOf(header[1]>>5, header[2]&flowEBit != 0)
	count := int(header[2] & maxFlowParameters)
	for range count {
		id := r.Uint8("")
		r.short(func() { d.readParameter(r, id) })
	}
	r.failAt(start, d.check(count))
}

func (d *QoSFlowDescription) readParameter(r *reader, id uint8) {
	switch id {
	case flowFiveQI:
		readNumberOnce(r, "FiveQI", &d.FiveQI, 8)
	case flowGFBRUplink, flowGFBRDownlink, flowMFBRUplink, flowMFBRDownlink:
		field, rate := d.rate(id)
		readOnce(r, field, rate, func() mapping.BitRate { return scale5GS().read(r) })
	case flowAveragingWindow:
		readNumberOnce(r, "AveragingWindow", &d.AveragingWindow, 16)
	case flowEBI:
		readOnce(r, "EBI", &d.EBI, func() mapping.EBI { return mapping.EBI(r.Uint8("") >> 4) })
	default:
		d.Unknown = append(d.Unknown, Parameter{ID: id, Contents: r.copyRest()})
	}
	r.ignoreRest()
}
