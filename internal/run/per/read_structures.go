package per

import "unsafe"

// ReadSequence reads a SEQUENCE of components (X.691 18). Its preamble is
//
//	| extension bit | a bit for each optional component ... | a bit for the extension IEs |
func ReadSequence(r *Reader, t *Layout, p unsafe.Pointer) {
	preamble, whole := r.peek(uint(t.Width))
	if whole {
		r.pos += uint(t.Width)
	} else {
		preamble = r.Bits(uint(t.Width))
	}
	present := uint32(preamble)
	mark := len(r.faults)
	members := t.Members
	for i := range members {
		member := &members[i]
		if member.Bit&^present != 0 {
			continue
		}
		member.read(r, p)
		mark = r.inField(mark, member.Field)
	}
	if present&t.ContainerBit != 0 {
		r.readIEs(t, p, r.countIEs(1))
	}
	if present&t.ExtensionBit != 0 {
		r.keepMembers(t, p)
	}
}

// ReadProtocolIEs reads a SEQUENCE whose only component is a container of IEs, as a message is:
//
//	| extension bit | padding | count of IEs: 16 bits | IEs ... |
func ReadProtocolIEs(r *Reader, t *Layout, p unsafe.Pointer) {
	const headBits = 24
	var extended bool
	var count int
	// The usual head begins an octet, with eight zero bits.
	if head, whole := r.peek(headBits); whole && head <= maxIEs && t.Extensible && r.pos%8 == 0 {
		r.pos += headBits
		count = r.fit(uint(head), minIEBits)
	} else {
		extended = t.Extensible && r.Bits(1) != 0
		count = r.countIEs(0)
	}
	r.readIEs(t, p, count)
	if extended {
		r.keepMembers(t, p)
	}
}

// ReadChoice reads a CHOICE (X.691 22).
func ReadChoice(r *Reader, t *Layout, p unsafe.Pointer) {
	index, whole := r.peek(uint(t.Width))
	switch {
	case whole && index <= t.Max:
		r.pos += uint(t.Width)
	case t.Extensible:
		index = r.Index(t.Max + 1)
	default:
		index = r.Uint(0, t.Max)
	}
	switch {
	case index < uint64(len(t.Members)):
		member, mark := &t.Members[index], len(r.faults)
		if index <= t.Max {
			member.read(r, p)
		} else {
			open := r.Enter()
			member.read(r, p)
			r.Leave(open)
		}
		r.inField(mark, member.Field)
	case t.SingleIE && index == t.Max:
		r.readIEs(t, p, 1)
	default:
		r.keepAlternative(t, p, index-t.Max-1)
	}
}

// ReadList reads a SEQUENCE OF that has fewer than 64K items (X.691 19).
func ReadList(r *Reader, t *Layout, p unsafe.Pointer) {
	n := r.fit(uint(r.Uint(uint64(t.Min), t.Max)), t.ItemBits)
	items := r.take(t.Element, n)
	*(*slice)(p) = slice{items, n, n}
	r.readItems(t.Element, items, 0, n)
}

// ReadListInRuns reads a SEQUENCE OF whose count may come in several runs (X.691 19.6).
func ReadListInRuns(r *Reader, t *Layout, p unsafe.Pointer) {
	list := (*slice)(p)
	list.items = r.take(t.Element, 0)
	for more := true; more && !r.failed; {
		var run int
		done := list.len
		run, more = r.run(done, uint64(t.Min), t.Max, t.ItemBits)
		if done+run > list.cap {
			size := max(2*list.cap, done+run)
			items := r.take(t.Element, size)
			if done > 0 {
				t.Move(items, list.items, done)
			}
			list.items, list.cap = items, size
		}
		list.len += run
		r.readItems(t.Element, list.items, done, list.len)
	}
}

func (r *Reader) readItems(item *Layout, items unsafe.Pointer, from, to int) {
	mark := len(r.faults)
	for i := from; i < to; i++ {
		item.Read(r, item, unsafe.Add(items, uintptr(i)*item.Size))
		if mark != len(r.faults) {
			mark = r.inItem(mark, i)
			if r.failed {
				return
			}
		}
	}
}
