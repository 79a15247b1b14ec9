package tlv

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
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
	// Departure is what a receiver forgives, and only a strict check lists.
	Departure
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
	// Overran is set once an IE overruns its scope. That is then the last fault.
	Overran bool
	listed  [reasons][2]int32
}

// hasRoom reports whether a fault is to be listed. A strict check lists any number.
func (d *Decoder) hasRoom(f Fault) bool {
	return (d.strict || d.listed[f.Reason][field.Bit(f.Proceed)] < MaxFaults) && !d.Overran
}

func (d *Decoder) list(f Fault) {
	if d.hasRoom(f) {
		d.listed[f.Reason][field.Bit(f.Proceed)]++
		d.Faults = append(d.Faults, f)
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
	if r.Overran {
		decisive = r.Faults[len(r.Faults)-1]
	}
	return errs, decisive
}

// Overrun gives up on a scope because rest, the end of it, is less than
// the IE that it starts with (TS 29.274 7.7.7, TS 29.244 7.6.7).
func (d *Decoder) Overrun(rest []byte) {
	if !d.Overran {
		at := d.offset(rest)
		ie, _, err := d.format.ReadIE(d.buf[:at+len(rest)], at)
		d.Faults = append(d.Faults, Fault{Err: err, Reason: InvalidIELength, Key: ie.Key})
		d.Overran = true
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
func (d *Decoder) faulty(s *scope, at place, err *codec.Error) {
	if at.row.Presence == Mandatory && at.index < 0 {
		d.markMissing(s, at.row)
	}
	if min(s.presence, at.row.Presence) == Optional {
		if d.strict {
			d.Remark(d.locate(err, at))
		}
		return
	}
	f := Fault{Reason: MandatoryIncorrect, Key: d.ie(at.value).Key, Proceed: at.row.Presence == Conditional}
	if err.Kind == codec.ErrTruncated {
		f.Reason = InvalidIELength
	}
	if d.hasRoom(f) {
		f.Err = d.locate(err, at)
		d.list(f)
	}
}

// lack records that a mandatory row has no value. If it was seen, its IE is
// already listed as faulty. A rejection needs no IE but its cause.
func (d *Decoder) lack(s *scope, row *Row, wasSeen, rejects bool) {
	d.markMissing(s, row)
	forgiven := row.Forgiven || s.presence == Optional
	if wasSeen || rejects || forgiven && !d.strict {
		return
	}
	f := Fault{Reason: MandatoryMissing, Key: row.Key, Proceed: forgiven}
	if s.presence == Conditional {
		f.Reason = ConditionalMissing
	}
	if d.hasRoom(f) {
		end := d.offset(s.ies) + len(s.ies)
		f.Err = fault.In(fault.At(end, codec.ErrMissing, "mandatory IE of type %d", d.format.ieType(row.Key)), row.Name)
		d.list(f)
	}
}

// forgiveMissing forgives the IEs that are missing from the groups inside a
// rejection (TS 29.274 6.1.1 and 7.7.6, TS 29.244 7.2.3.2 and 7.6.6).
func (d *Decoder) forgiveMissing(s *scope) {
	rest := slices.DeleteFunc(d.Faults[s.firstFault:], func(f Fault) bool {
		missing := f.Reason == MandatoryMissing || f.Reason == ConditionalMissing
		if missing {
			d.listed[f.Reason][field.Bit(f.Proceed)]--
		}
		return missing
	})
	d.Faults = d.Faults[:s.firstFault+len(rest)]
}

// closeGroup adds a grouped IE to the paths of the faults found in it, which begin at first.
func (d *Decoder) closeGroup(at place, first int) {
	for i := first; i < len(d.Faults); i++ {
		f := &d.Faults[i]
		f.Err = inField(f.Err, at.row.Name, at.index)
		f.Within = append(f.Within, d.ie(at.value).Key)
	}
	if d.strict {
		d.checkGroup(at)
	}
}

func inField(err *codec.Error, name string, index int) *codec.Error {
	if index >= 0 {
		err = fault.InItem(err, index)
	}
	return fault.In(err, name)
}
