package per

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Class sorts faults as TS 38.413 and TS 36.413 clause 10 treat them.
type Class uint8

// The classes.
const (
	Unreadable    Class = iota // a transfer syntax error (10.2): reading stops
	NotUnderstood              // an unknown IE, or a value outside its logical range (10.3.4)
	Missing                    // 10.3.5
	Repeated                   // 10.3.6
	Harmless                   // worth reporting, but of no consequence for the procedure
)

// Fault is something wrong with the input.
type Fault struct {
	Err   *codec.Error
	Class Class
	// HasIE is true once ID and Criticality name the IE at fault, or the innermost one round it.
	HasIE       bool
	ID          uint16
	Criticality Criticality
}

// Faults returns what has been found so far.
func (r *Reader) Faults() []Fault { return r.faults }

// Failed reports whether the input has proved unreadable. From then on every
// read gives zero and no further fault is recorded, so callers need not check.
func (r *Reader) Failed() bool { return r.failed }

// in adds a field to the path of the faults found since there were mark of them.
//
//go:noinline
func (r *Reader) in(mark int, field string) {
	for _, f := range r.faults[mark:] {
		fault.In(f.Err, field)
	}
}

// inItem is in for an item of a list.
//
//go:noinline
func (r *Reader) inItem(mark, index int) {
	for _, f := range r.faults[mark:] {
		fault.InItem(f.Err, index)
	}
}

// Root completes the faults with the protocol and the name of the outermost type.
func (r *Reader) Root(protocol, typeName string) {
	for _, f := range r.faults {
		fault.Root(f.Err, protocol, typeName)
	}
}

// add records a fault at a bit position.
func (r *Reader) add(pos uint, f Fault) {
	if r.failed {
		return
	}
	f.Err.Offset = r.offset(pos)
	r.faults, r.careful = append(r.faults, f), true
	if f.Class == Unreadable {
		r.failed, r.pos, r.end = true, 0, 0
	}
}

// offset returns the octet of the input that a bit position stood in before fragments were joined.
func (r *Reader) offset(pos uint) int {
	octet := pos / 8
	for _, c := range slices.Backward(r.cuts) {
		if c.at <= octet && octet < c.until {
			octet += c.octets
		}
	}
	return int(octet)
}

func (r *Reader) report(pos uint, class Class, kind codec.Kind, format string, args ...any) {
	if !r.failed {
		r.add(pos, Fault{Err: fault.New(kind, format, args...), Class: class})
	}
}

//go:noinline
func (r *Reader) truncated() {
	r.report(min(r.pos, r.end), Unreadable, codec.ErrTruncated, "")
}

// forgive notes a departure from the canonical encoding, which only a strict reader reports.
//
//go:noinline
func (r *Reader) forgive(pos uint, departure string) {
	if r.strict {
		r.report(pos, Harmless, codec.ErrInvalid, "%s", departure)
	}
}

// Strict reports whether the reader lists the departures that decoding forgives.
func (r *Reader) Strict() bool { return r.strict }

// checkContained reads as a T the octet string that r read last, and takes over its faults.
func (r *Reader) checkContained(t *Layout, contents []byte) {
	var inner Reader
	inner.StartStrict(contents)
	inner.Value(t)
	inner.Finish()
	for _, f := range inner.faults {
		f.Class = Harmless
		r.add(r.octetsAt+8*uint(f.Err.Offset), f)
	}
}
