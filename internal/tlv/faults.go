package tlv

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/fault"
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

// list adds a fault, unless there are MaxFaults like it already.
func (r *Report) list(f Fault) {
	if listed := &r.listed[f.Reason][Bit(f.Proceed)]; *listed < MaxFaults && !r.Unreadable {
		*listed++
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

func (d *Decoder) add(f Fault) {
	d.list(f)
	if !d.Unreadable {
		d.named = len(d.Faults)
	}
}

// overrun gives up on a message in which the next IE does not fit its scope
// (TS 29.274 7.7.7, TS 29.244 7.6.7). It returns false, for Next.
func (d *Decoder) overrun() bool {
	ie, _, err := d.format.ReadIE(d.buf[:d.end], d.next)
	d.Faults = append(d.Faults, Fault{Err: err, Reason: InvalidIELength, Key: ie.Key})
	d.Unreadable, d.next = true, d.end
	return false
}

// Trailing records that octets follow the message. If its header says that they
// are another message, there is nothing wrong with this one.
func (d *Decoder) Trailing(octets int, flagged bool) {
	err := fault.At(len(d.buf), codec.ErrTrailing, "%d after the message", octets)
	if flagged {
		err.Detail += ", which UnmarshalDatagram reads as the next one"
	}
	d.add(Fault{Err: err, Reason: InvalidMessageLength, Proceed: flagged})
}

// faulty applies the rules for an IE whose value does not decode. An optional
// one counts as absent. Whether a conditional one was needed only the caller
// can tell, so the procedure may go on.
func (d *Decoder) faulty(r Row, index int, err *codec.Error) {
	if r.presence == Mandatory && index < 0 {
		d.MarkMissing(r)
	}
	if max(d.presence, r.presence) == Optional {
		return
	}
	reason := MandatoryIncorrect
	if err.Kind == codec.ErrTruncated {
		reason = InvalidIELength
	}
	err.Offset = d.start - IEHeaderSize
	d.add(Fault{Err: inField(err, r.field, index), Reason: reason, Key: d.Key, Proceed: r.presence == Conditional})
}

// Lack records that a mandatory row has no value.
func (d *Decoder) Lack(r Row, key Key) {
	d.MarkMissing(r)
	if d.Seen(r) || d.presence == Optional {
		return
	}
	reason := MandatoryMissing
	if d.presence == Conditional {
		reason = ConditionalMissing
	}
	if d.listed[reason][0] < MaxFaults {
		err := fault.At(d.end, codec.ErrMissing, "mandatory IE of type %d", d.format.ieType(key))
		d.add(Fault{Err: fault.In(err, r.field), Reason: reason, Key: key})
	}
}

// MarkMissing is Lack without the fault.
func (d *Decoder) MarkMissing(r Row) {
	if kept := d.kept(); !slices.Contains(kept.Missing, r.field) {
		kept.Missing = append(kept.Missing, r.field)
	}
}

// Rejected forgives the IEs that are missing from a scope whose cause is a
// rejection (TS 29.274 6.1.1 and 7.7.6, TS 29.244 7.2.3.2 and 7.6.6).
func (d *Decoder) Rejected() {
	if d.Unreadable {
		return
	}
	rest := slices.DeleteFunc(d.Faults[d.firstFault:], func(f Fault) bool {
		missing := f.Reason == MandatoryMissing || f.Reason == ConditionalMissing
		d.listed[f.Reason][0] -= Bit(missing)
		return missing
	})
	d.Faults = d.Faults[:d.firstFault+len(rest)]
	d.named = len(d.Faults)
}

// nameFaults adds the group just left to the paths of the faults found in it.
func (d *Decoder) nameFaults(r Row, index int) {
	for i := d.named; i < len(d.Faults); i++ {
		f := &d.Faults[i]
		inField(f.Err, r.field, index)
		f.Within = append(f.Within, d.Key)
	}
	d.named = len(d.Faults)
	if d.Unreadable {
		d.next = d.end
	}
}

func inField(err *codec.Error, field string, index int) *codec.Error {
	if index >= 0 {
		fault.InItem(err, index)
	}
	return fault.In(err, field)
}
