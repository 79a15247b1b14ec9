package nas

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// The longest value parts of IEs with lengths of one and of two octets.
const (
	maxShort = 1<<8 - 1
	maxLong  = 1<<16 - 1
)

// trail keeps the first fault of a reader or writer, and builds its path.
type trail struct{ fault *codec.Error }

func (t *trail) check(e *codec.Error) {
	if t.fault == nil {
		t.fault = e
	}
}

// in runs step, and puts field in the path of a fault that it causes.
func (t *trail) in(field string, step func()) {
	if t.fault != nil {
		return
	}
	if step(); t.fault != nil {
		t.fault = fault.In(t.fault, field)
	}
}

// item is in for an element of a list.
func (t *trail) item(list string, index int, step func()) {
	t.in(list, func() {
		if step(); t.fault != nil {
			t.fault = fault.InItem(t.fault, index)
		}
	})
}

func root(e *codec.Error, typeName string) error {
	if e == nil {
		return nil
	}
	return fault.Root(e, "nas", typeName)
}

func invalid(field, format string, args ...any) *codec.Error {
	return fault.In(fault.New(codec.ErrInvalid, format, args...), field)
}

func unmappable(field, format string, args ...any) *codec.Error {
	return fault.In(fault.New(mapping.ErrUnmappable, format, args...), field)
}

// unset is for a zero that has no meaning where it stands.
func unset(field, detail string) *codec.Error {
	return fault.In(fault.New(codec.ErrMissing, "%s", detail), field)
}

type unsigned interface{ ~uint8 | ~uint16 | ~uint32 }

func atMost[T unsigned](field string, value, limit T) *codec.Error {
	if value > limit {
		return invalid(field, "%d is above %d", value, limit)
	}
	return nil
}

func atMostIfSet[T unsigned](field string, value *T, limit T) *codec.Error {
	if value == nil {
		return nil
	}
	return atMost(field, *value, limit)
}

func countWithin(field string, count, least, most int) *codec.Error {
	if count < least || count > most {
		return invalid(field, "%d where there may be %d to %d", count, least, most)
	}
	return nil
}

// enumName returns names[value], or else the type and the number.
func enumName(typeName string, value uint8, names ...string) string {
	if int(value) < len(names) && names[value] != "" {
		return names[value]
	}
	return typeName + "(" + strconv.Itoa(int(value)) + ")"
}

func bitIf(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

// reader reads input[offset:end]. After a fault it gives zeros, and more is false.
type reader struct {
	trail
	input       []byte
	offset, end int
}

// unmarshal reads all of b, and sets *target only if that succeeds.
func unmarshal[T any](target *T, b []byte, typeName string, limit int, read func(*T, *reader)) error {
	if len(b) > limit {
		return root(fault.At(limit, codec.ErrInvalid, "%d octets where the IE holds %d", len(b), limit), typeName)
	}
	var value T
	r := &reader{input: b, end: len(b)}
	if r.within(len(b), func() { read(&value, r) }); r.fault != nil {
		return root(r.fault, typeName)
	}
	*target = value
	return nil
}

func (r *reader) left() int  { return r.end - r.offset }
func (r *reader) more() bool { return r.fault == nil && r.left() > 0 }

// checkAt records e, if there is one, as a fault at offset.
func (r *reader) checkAt(offset int, e *codec.Error) {
	if e != nil {
		e.Offset = offset
		r.check(e)
	}
}

func (r *reader) has(n int) bool {
	if r.fault == nil && n > r.left() {
		r.fault = fault.At(r.offset, codec.ErrTruncated, "%d of %d octets", r.left(), n)
	}
	return r.fault == nil
}

// take borrows the next n octets.
func (r *reader) take(n int) []byte {
	if !r.has(n) {
		return make([]byte, n)
	}
	r.offset += n
	return r.input[r.offset-n : r.offset]
}

func (r *reader) uint8() uint8   { return r.take(1)[0] }
func (r *reader) uint16() uint16 { return binary.BigEndian.Uint16(r.take(2)) }
func (r *reader) uint32() uint32 { return binary.BigEndian.Uint32(r.take(4)) }

// ignoreRest passes over the octets by which a later release may have lengthened a
// value (TS 24.007 11.4.2).
func (r *reader) ignoreRest() { r.take(r.left()) }

// rest copies what is left, as nil if that is nothing.
func (r *reader) rest() []byte { return append([]byte(nil), r.take(r.left())...) }

// within lets read see the next n octets only, and requires it to take them all.
func (r *reader) within(n int, read func()) {
	if !r.has(n) {
		return
	}
	end := r.end
	r.end = r.offset + n
	if read(); r.more() {
		r.fault = fault.At(r.offset, codec.ErrTrailing, "%d", r.left())
	}
	r.end = end
}

// short and long read a value behind a length of one or two octets.
func (r *reader) short(read func()) { r.within(int(r.uint8()), read) }
func (r *reader) long(read func())  { r.within(int(r.uint16()), read) }

// once is in for a field that may not have been seen before.
func (r *reader) once(field string, seen bool, read func()) {
	r.in(field, func() {
		if seen {
			r.fault = fault.At(r.offset, codec.ErrRepeated, "")
			return
		}
		read()
	})
}

// readOnce sets an optional field, which must still be nil.
func readOnce[T any](r *reader, field string, target **T, read func() T) {
	r.once(field, *target != nil, func() { *target = new(read()) })
}

// readList appends items until the input ends. There must be at least one.
func readList[S ~[]T, T any](r *reader, list *S, read func(*T, *reader)) {
	for first := true; first || r.more(); first = false {
		readItem(r, "", list, read)
	}
}

func readItem[S ~[]T, T any](r *reader, field string, list *S, read func(*T, *reader)) {
	r.item(field, len(*list), func() {
		*list = append(*list, *new(T))
		read(&(*list)[len(*list)-1], r)
	})
}

// writer appends to out. After a fault, what it holds is thrown away.
type writer struct {
	trail
	out []byte
}

// marshal appends what write gives, or returns b unextended with the error.
func marshal(b []byte, typeName string, limit int, write func(*writer)) ([]byte, error) {
	w := writer{out: b}
	write(&w)
	if w.checkSize(len(b), limit); w.fault != nil {
		return b, root(w.fault, typeName)
	}
	return w.out, nil
}

func (w *writer) octets(b ...byte) { w.out = append(w.out, b...) }
func (w *writer) uint16(v uint16)  { w.out = binary.BigEndian.AppendUint16(w.out, v) }
func (w *writer) uint32(v uint32)  { w.out = binary.BigEndian.AppendUint32(w.out, v) }

func (w *writer) checkSize(start, limit int) int {
	size := len(w.out) - start
	if size > limit {
		w.check(fault.New(codec.ErrLimit, "%d octets where there is room for %d", size, limit))
	}
	return size
}

// short and long write a value behind a length of one or two octets.
func (w *writer) short(write func()) {
	w.octets(0)
	start := len(w.out)
	write()
	w.out[start-1] = byte(w.checkSize(start, maxShort))
}

func (w *writer) long(write func()) {
	w.uint16(0)
	start := len(w.out)
	write()
	binary.BigEndian.PutUint16(w.out[start-2:], uint16(w.checkSize(start, maxLong)))
}

// writeList writes a list that may not be empty.
func writeList[T any](w *writer, list []T, write func(*T, *writer)) {
	if len(list) == 0 {
		w.check(fault.New(codec.ErrMissing, "the list is empty"))
	}
	writeItems(w, "", list, write)
}

func writeItems[T any](w *writer, field string, list []T, write func(*T, *writer)) {
	for i := range list {
		w.item(field, i, func() { write(&list[i], w) })
	}
}

// Parameter is an entry of a parameter list that has no field of its own.
type Parameter struct {
	ID       uint8        `json:"id"`
	Contents codec.Octets `json:"contents,omitempty"`
}

func (p *Parameter) write(w *writer) {
	w.octets(p.ID)
	w.short(func() { w.octets(p.Contents...) })
}

func (p *Parameter) read(r *reader) {
	p.ID = r.uint8()
	r.short(func() { p.Contents = r.rest() })
}

// parameterList writes the entries of a list and counts them.
type parameterList struct {
	*writer
	count int
}

func (l *parameterList) add(field string, id uint8, write func()) {
	l.count++
	l.in(field, func() {
		l.octets(id)
		l.short(write)
	})
}

// addUnknown writes parameters, none of which may be in 1 to lastKnown.
func (l *parameterList) addUnknown(parameters []Parameter, lastKnown uint8) {
	if i := slices.IndexFunc(parameters, func(p Parameter) bool { return p.ID >= 1 && p.ID <= lastKnown }); i >= 0 {
		l.check(invalid("Unknown", "parameter %d has a field of its own", parameters[i].ID))
	}
	l.count += len(parameters)
	writeItems(l.writer, "Unknown", parameters, (*Parameter).write)
}
