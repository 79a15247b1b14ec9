package input

import (
	"bufio"
	"bytes"
)

// Text finds messages in text. The zero value reads hex alone, and one message to a line,
// a dump or an array.
type Text struct {
	// IsMessage reports whether octets are one whole, known message. With it, the octets may also be
	// spelt as a programming language prints them, stand among other words, or be wrapped.
	IsMessage func([]byte) bool
	// IsFramed is a quicker test, which IsMessage implies: whether the octets have a header,
	// and as many more as that calls for.
	IsFramed func([]byte) bool
	// Log passes over all that is no message, without an error.
	Log bool
	// Complete says that the input is all there. Otherwise what might go on in the next line
	// is given up when the input pauses, so that its sender gets an answer.
	Complete bool
}

// Read calls found for each message in r, until it returns false. The error is for r as a
// whole; each Item has its own. In a log, passedOver counts the dumps that were no message.
func (t Text) Read(r *bufio.Reader, found func(Item) bool) (passedOver int, err error) {
	w := &unwrapper{Text: t, found: found}
	h := hexReader{Text: t, collector: collector{found: w.take}}
	paused := func() {
		if !t.Complete {
			w.flush()
		}
	}
	err = eachLineUntilPause(r, paused, func(l line) bool {
		h.line(l)
		return !h.stopped && !w.stopped
	})
	h.finishInput()
	w.flush()
	return w.passedOver, err
}

// maxWrapped bounds a message that is wrapped without offsets.
const maxWrapped = 1 << 20

// An unwrapper joins rows that have no offsets. It does so only if they follow each other, are
// of one width but for the last, and make a whole message together.
type unwrapper struct {
	Text
	found      func(Item) bool
	stopped    bool
	passedOver int

	// rows are being held, and their Data are parts of joined.
	rows   []Item
	joined []byte
}

func (w *unwrapper) take(item Item) bool {
	const narrowest = 8
	if w.IsMessage == nil {
		w.give(item)
		return !w.stopped
	}
	if !w.continues(item) {
		w.flush()
	}
	switch {
	case len(w.rows) > 0:
		w.hold(item)
		w.joinIfWhole()
	case item.Err == nil && !item.dump && len(item.Data) >= narrowest && !w.IsFramed(item.Data):
		w.hold(item)
	default:
		w.give(item)
	}
	return !w.stopped
}

func (w *unwrapper) continues(item Item) bool {
	if len(w.rows) == 0 || item.Err != nil || item.dump || len(w.joined) > maxWrapped {
		return false
	}
	last := w.rows[len(w.rows)-1]
	return item.Line == last.Line+1 && len(item.Data) <= len(last.Data)
}

func (w *unwrapper) hold(item Item) {
	w.joined = append(w.joined, item.Data...)
	item.Data = bytes.Clone(item.Data)
	w.rows = append(w.rows, item)
}

func (w *unwrapper) joinIfWhole() {
	first, last := w.rows[0], w.rows[len(w.rows)-1]
	switch {
	case w.IsMessage(last.Data): // a message of its own, after a damaged one
		w.flush()
	case w.IsMessage(w.joined):
		w.give(Item{Line: first.Line, Data: w.joined})
		w.rows, w.joined = nil, nil
	case len(last.Data) < len(first.Data):
		w.flush()
	}
}

// flush gives up joining, so that each row is a message of its own.
func (w *unwrapper) flush() {
	for _, row := range w.rows {
		w.give(row)
	}
	w.rows, w.joined = nil, nil
}

func (w *unwrapper) give(item Item) {
	if w.Log && (item.Err != nil || !w.IsMessage(item.Data)) {
		if item.dump {
			w.passedOver++
		}
		return
	}
	w.stopped = w.stopped || !w.found(item)
}
