package tlv

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Reason is why a receiver would reject a message. The protocols number their
// cause values differently.
type Reason uint8

// Reasons, in the order of precedence of TS 29.274 7.7.
const (
	InvalidMessageLength Reason = iota
	MandatoryMissing
	ConditionalMissing
	InvalidIELength
	MandatoryIncorrect
	reasons
)

// MaxFaults is the most faults of one reason and gravity that a Report lists.
const MaxFaults = 32

// Fault is one breach of a message's table.
type Fault struct {
	Err    *codec.Error
	Reason Reason
	// Key is the offending IE, or 0 if that cannot be told.
	Key Key
	// Within lists the grouped IEs around it, innermost first.
	Within []Key
	// Proceed is set where the procedure may go on without the IE.
	Proceed bool
}

// Report is what was wrong with a message.
type Report struct {
	Faults []Fault
	// Unreadable is set once an IE overruns its scope. That is then the last fault.
	Unreadable bool
	listed     [reasons][2]uint8
}

func (r *Report) hasRoom(f Fault) bool {
	return r.listed[f.Reason][Bit(f.Proceed)] < MaxFaults && !r.Unreadable
}

func (r *Report) list(f Fault) {
	if r.hasRoom(f) {
		r.listed[f.Reason][Bit(f.Proceed)]++
		r.Faults = append(r.Faults, f)
	}
}

// Finish roots the path of each fault at the type name. It returns the errors,
// and the fault that decides the reply.
func (r *Report) Finish(f Format, name string) (errs []*codec.Error, decisive Fault) {
	decisive = r.Faults[0]
	for _, each := range r.Faults {
		errs = append(errs, fault.Root(each.Err, f.String(), name))
		if each.Proceed == decisive.Proceed && each.Reason < decisive.Reason || decisive.Proceed && !each.Proceed {
			decisive = each
		}
	}
	if r.Unreadable {
		decisive = r.Faults[len(r.Faults)-1]
	}
	return errs, decisive
}

// Overrun gives up on a message because rest, the end of a scope, is less than
// the IE that it starts with (TS 29.274 7.7.7, TS 29.244 7.6.7).
func (d *Decoder) Overrun(rest []byte) {
	if !d.Unreadable {
		at := d.offset(rest)
		ie, _, err := d.format.ReadIE(d.buf[:at+len(rest)], at)
		d.Faults = append(d.Faults, Fault{Err: err, Reason: InvalidIELength, Key: ie.Key})
		d.Unreadable = true
	}
}

// Trailing records that octets follow the message. If its header says that they
// are another message, there is nothing wrong with this one.
func (d *Decoder) Trailing(octets int, flagged bool) {
	err := fault.At(len(d.buf), codec.ErrTrailing, "%d after the message", octets)
	if flagged {
		err.Detail += ", which UnmarshalDatagram reads as the next one"
	}
	d.list(Fault{Err: err, Reason: InvalidMessageLength, Proceed: flagged})
}

// faulty applies the rules for an IE whose value does not decode. An optional
// one counts as absent. Whether a conditional one was needed only the caller
// can tell, so the procedure may go on.
func (d *Decoder) faulty(s *Scope, r Row, value []byte, index int, err *codec.Error) {
	if r.presence() == Mandatory && index < 0 {
		s.MarkMissing(r)
	}
	if s.Inside(r) == Optional {
		return
	}
	reason := MandatoryIncorrect
	if err.Kind == codec.ErrTruncated {
		reason = InvalidIELength
	}
	if f := (Fault{Reason: reason, Key: d.IE(value).Key, Proceed: r.presence() == Conditional}); d.hasRoom(f) {
		err.Offset = d.offset(value) - IEHeaderSize
		f.Err = inField(err, r.field, index)
		d.list(f)
	}
}

// Lack records that a mandatory row has no value.
func (d *Decoder) Lack(s *Scope, r Row, key Key) {
	s.MarkMissing(r)
	f := Fault{Reason: MandatoryMissing, Key: key}
	if s.Presence == Conditional {
		f.Reason = ConditionalMissing
	}
	if !s.Seen(r) && s.Presence != Optional && d.hasRoom(f) {
		end := d.offset(s.IEs) + len(s.IEs)
		f.Err = fault.In(fault.At(end, codec.ErrMissing, "mandatory IE of type %d", d.format.ieType(key)), r.field)
		d.list(f)
	}
}

// MarkMissing is Lack without the fault.
func (s *Scope) MarkMissing(r Row) {
	if kept := s.kept(); !slices.Contains(kept.Missing, r.field) {
		kept.Missing = append(kept.Missing, r.field)
	}
}

// Rejected forgives the IEs that are missing from a scope whose cause is a
// rejection (TS 29.274 6.1.1 and 7.7.6, TS 29.244 7.2.3.2 and 7.6.6).
func (d *Decoder) Rejected(s *Scope) {
	rest := slices.DeleteFunc(d.Faults[s.FirstFault:], func(f Fault) bool {
		missing := f.Reason == MandatoryMissing || f.Reason == ConditionalMissing
		d.listed[f.Reason][0] -= Bit(missing)
		return missing
	})
	d.Faults = d.Faults[:s.FirstFault+len(rest)]
}

// Within adds a grouped IE to the paths of the faults found in it, which begin
// at first. The index is the group's place in its list, or -1.
func (d *Decoder) Within(r Row, value []byte, index, first int) {
	for i := first; i < len(d.Faults); i++ {
		f := &d.Faults[i]
		f.Err = inField(f.Err, r.field, index)
		f.Within = append(f.Within, d.IE(value).Key)
	}
}

func inField(err *codec.Error, field string, index int) *codec.Error {
	if index >= 0 {
		err = fault.InItem(err, index)
	}
	return fault.In(err, field)
}
