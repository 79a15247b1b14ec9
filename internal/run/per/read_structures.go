package per

import "unsafe"

// ReadSequence reads a SEQUENCE of components (X.691 18). Its preamble is
//
//	| extension bit | a bit for each optional component ... | a bit for the extension IEs |
func ReadSequence(r *Reader, t *Layout, p unsafe.Pointer) {
	// With no preamble, peek gives other bits, but then no mask looks at them.
	preamble, whole := r.peek(uint(t.Width))
	if whole {
		r.pos += uint(t.Width)
	} else {
		preamble = r.Bits(uint(t.Width))
	}
	present := uint32(preamble)
	// Indexing t each time leaves fewer values to be restored after each call.
	for i := 0; i < len(t.Members); i++ {
		member := &t.Members[i]
		if member.Bit&present != member.Bit {
			continue
		}
		mark := len(r.faults)
		member.read(r, p)
		if mark != len(r.faults) {
			r.in(mark, member.Field)
		}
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
	// The usual head begins an octet, with eight zero bits, so its value is the count.
	const headBits = 24
	head, _ := r.peek(headBits)
	if head <= maxIEs && r.pos+headBits+uint(head)*minIEBits <= r.end && r.pos%8 == 0 && t.Extensible {
		r.pos += headBits
		r.readIEs(t, p, int(head))
		return
	}
	extended := t.Extensible && r.Bits(1) != 0
	r.readIEs(t, p, r.countIEs(0))
	if extended {
		r.keepMembers(t, p)
	}
}

// ReadChoice reads a CHOICE (X.691 22).
func ReadChoice(r *Reader, t *Layout, p unsafe.Pointer) {
	index, whole := r.peek(uint(t.Width))
	switch {
	case whole && index <= t.Max && t.Width != 0:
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
		if mark != len(r.faults) {
			r.in(mark, member.Field)
		}
	case t.SingleIE && index == t.Max:
		r.readIEs(t, p, 1)
	default:
		r.keepAlternative(t, p, index-t.Max-1)
	}
}

// count reads the size of a list, and makes sure that so many items of at least
// itemBits each could be there. Width is set for a list of up to 256 sizes:
//
//	| padding, if there are 256 | size - Min |
func (r *Reader) count(t *Layout, itemBits uint) int {
	width, pos := uint(t.Width), r.pos
	if t.span() == 255 {
		pos = alignUp(pos)
	}
	offset := r.word(pos) >> (-width & 63)
	n := uint(offset) + uint(t.Min)
	if width == 0 || offset > t.span() || pos+width+n*itemBits > r.end || r.strict {
		return r.fit(uint(r.Uint(uint64(t.Min), t.Max)), itemBits)
	}
	r.pos = pos + width
	return int(n)
}

// ReadList reads a SEQUENCE OF that has fewer than 64K items (X.691 19).
func ReadList(r *Reader, t *Layout, p unsafe.Pointer) {
	n := r.count(t, t.ItemBits)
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
			size := done + run
			if more {
				size = max(size, 2*list.cap)
			}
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
	for i := from; i < to; i++ {
		mark := len(r.faults)
		item.Read(r, item, unsafe.Add(items, uintptr(i)*item.Size))
		if mark != len(r.faults) {
			r.inItem(mark, i)
			if r.failed {
				return
			}
		}
	}
}
