package tlv

import (
	"bytes"
	"unsafe"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// A strict check lists, among the faults, each thing that a receiver forgives.

// Remark lists a departure whose error already has its offset, if the check is strict.
func (d *Decoder) Remark(err *codec.Error) {
	if d.strict {
		d.list(Fault{Err: err, Reason: Departure, Proceed: true})
	}
}

// remark lists a departure in the IE of a row.
func (d *Decoder) remark(at place, kind codec.Kind, rule string) {
	if d.strict {
		d.Remark(d.locate(fault.New(kind, "%s", rule), at))
	}
}

// locate gives err the path and the offset of the IE of a row.
func (d *Decoder) locate(err *codec.Error, at place) *codec.Error {
	err.Offset = d.offset(at.value) - IEHeaderSize
	return inField(err, at.row.Name, at.index)
}

// firstVendorType begins the IEs that PFCP lets a vendor add anywhere (TS 29.244 8.1.1).
const firstVendorType = 1 << 15

func (d *Decoder) remarkOnUnexpected(value []byte) {
	if !d.strict {
		return
	}
	key, offset := d.ie(value).Key, d.offset(value)-IEHeaderSize
	switch {
	case d.format == GTPv2:
		d.Remark(fault.At(offset, codec.ErrUnknown, "IE of type %d and instance %d, which the table does not have", key>>8, key&maxInstance))
	case key < firstVendorType:
		d.Remark(fault.At(offset, codec.ErrUnknown, "IE of type %d, which the table does not have", key))
	case len(value) < 2:
		d.Remark(fault.At(offset, codec.ErrTruncated, "vendor's IE of type %d has no enterprise ID", key))
	}
}

// checkValue lists what is odd about a value that decoded. Of its octets, understood were read.
func (d *Decoder) checkValue(at place, v unsafe.Pointer, understood int, odd *codec.Error) {
	t := at.row.Type
	if !t.HasSpare {
		d.checkSpare(at)
	}
	switch sent, _ := d.protocol.AppendValue(nil, t, v); {
	case odd != nil && odd.Kind == field.ErrOdd:
		odd.Kind = codec.ErrInvalid
		d.Remark(d.locate(odd, at))
	case odd == nil && !bytes.Equal(sent, at.value[:understood]):
		d.remark(at, codec.ErrInvalid, "spare bits are set")
	}
	if odd == nil && understood < len(at.value) {
		d.Remark(d.locate(fault.New(codec.ErrUnknown, "%d octets after those that this release defines", len(at.value)-understood), at))
	}
	if t.Breach != nil && !at.row.MayBeZero && t.Breach(v) != "" {
		d.remark(at, codec.ErrInvalid, t.Breach(v))
	}
	for _, err := range d.protocol.Departures(t.pointer(v)) {
		d.Remark(d.locate(err, at))
	}
}

// checkGroup lists what is odd about the header of a grouped IE.
func (d *Decoder) checkGroup(at place) {
	d.checkSpare(at)
	if at.row.AnyInstance && d.ie(at.value).Key != at.row.Key {
		d.remark(at, codec.ErrInvalid, "the items of a list all have the instance of their row")
	}
}

func (d *Decoder) checkSpare(at place) {
	if d.ie(at.value).Spare != 0 {
		d.remark(at, codec.ErrInvalid, "spare bits are set in the IE header")
	}
}

// CheckHeader lists what is odd about the header of the message. One of its
// type has a TEID or SEID if wantsID is set.
func (d *Decoder) CheckHeader(h *Header, wantsID, isLast bool) {
	remark := func(departs bool, offset int, rule string) {
		if departs {
			d.Remark(fault.In(fault.At(offset, codec.ErrInvalid, "%s", rule), "Header"))
		}
	}
	lastSpare := uint8(0xff)
	if h.HasPriority {
		lastSpare >>= priorityShift
	}
	remark(d.buf[0]&d.format.layout().spare != 0, 0, "spare bits are set")
	remark(h.HasID && !wantsID, 0, "a message of this type has no TEID or SEID")
	remark(!h.HasID && wantsID, 0, "a message of this type has a TEID or SEID")
	remark(h.More && isLast, 0, "the flag says that another message follows, and none does")
	remark(d.buf[h.Size-1]&lastSpare != 0, h.Size-1, "spare bits are set")
}
