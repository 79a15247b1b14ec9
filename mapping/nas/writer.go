package nas

import (
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/field"
)

// The longest value parts of IEs with lengths of one and of two octets.
const (
	maxShort = 1<<8 - 1
	maxLong  = 1<<16 - 1
)

// writer is a field.Writer for values that nest. After a fault, what it holds is thrown away.
type writer struct{ field.Writer }

// marshal appends what write gives, or returns b unextended with the error.
func marshal(b []byte, typeName string, limit int, write func(*writer)) ([]byte, error) {
	w := writer{*field.NewWriter(b)}
	write(&w)
	w.checkSize(len(b), limit)
	if e := w.fault(); e != nil {
		return b, root(e, typeName)
	}
	return w.B, nil
}

func (w *writer) fault() *codec.Error {
	_, e := w.Done()
	return e
}

func (w *writer) in(name string, write func()) { inField(w, name, write) }

// checkSize gives ErrLimit, by which a caller knows to split the value or take a longer IE.
func (w *writer) checkSize(start, limit int) {
	if size := len(w.B) - start; size > limit {
		w.Fail("", fault.New(codec.ErrLimit, "%d octets where there is room for %d", size, limit))
	}
}

// short and long write a value behind a length of one or two octets.
func (w *writer) short(write func()) { w.counted(1, maxShort, write) }
func (w *writer) long(write func())  { w.counted(2, maxLong, write) }

func (w *writer) counted(lengthOctets, limit int, write func()) {
	start := w.Begin(lengthOctets)
	write()
	w.checkSize(start, limit)
	w.End("", start, lengthOctets)
}

// writeList writes a list that may not be empty.
func writeList[T any](w *writer, list []T, write func(*T, *writer)) {
	if len(list) == 0 {
		w.Fail("", field.Missing("the list is empty"))
	}
	writeItems(w, "", list, write)
}

func writeItems[T any](w *writer, name string, list []T, write func(*T, *writer)) {
	for i := range list {
		inItem(w, name, i, func() { write(&list[i], w) })
	}
}

func bitIf(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}
