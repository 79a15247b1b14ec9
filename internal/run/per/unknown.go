package per

import "unsafe"

// Unknown has the fields of ngap.Unknown and s1ap.Unknown, in the same order
// and of the same sizes, so that the reader can fill either. Their tests check that.
type Unknown struct {
	IEs         []unknownIE
	Items       []unknownItem
	Members     []unknownMember
	MemberCount int
	Alternative *unknownMember
	Missing     []string
}

type unknownIE struct {
	Index       int
	ID          uint16
	Criticality Criticality
	Value       []byte
}

type unknownItem struct {
	List string
	IE   unknownIE
}

type unknownMember struct {
	Index uint16
	Value []byte
}

var (
	unknownLayout = Layout{
		Size: unsafe.Sizeof(Unknown{}), Slot: slotOfUnknown,
		Make: func(n int) unsafe.Pointer { return unsafe.Pointer(&make([]Unknown, n)[0]) },
	}
	unknownIELayout = Layout{
		Size: unsafe.Sizeof(unknownIE{}), Slot: slotOfUnknownIE,
		Make: func(n int) unsafe.Pointer { return unsafe.Pointer(&make([]unknownIE, n)[0]) },
	}
	unknownItemLayout = Layout{
		Size: unsafe.Sizeof(unknownItem{}), Slot: slotOfUnknownItem,
		Make: func(n int) unsafe.Pointer { return unsafe.Pointer(&make([]unknownItem, n)[0]) },
	}
	unknownMemberLayout = Layout{
		Size: unsafe.Sizeof(unknownMember{}), Slot: slotOfUnknownMember,
		Make: func(n int) unsafe.Pointer { return unsafe.Pointer(&make([]unknownMember, n)[0]) },
	}
)

// unknownOf returns the Unknown of the struct at p, which it makes if there is none.
func (r *Reader) unknownOf(t *Layout, p unsafe.Pointer) *Unknown {
	field := (**Unknown)(unsafe.Add(p, t.Unknown))
	if *field == nil {
		*field = (*Unknown)(r.take(&unknownLayout, 1))
	}
	return *field
}

// extend is the built-in append, with its memory from the reader. The layout is that of T.
func extend[T any](r *Reader, t *Layout, list []T, v T) []T {
	if len(list) == cap(list) {
		size := max(2*len(list), 1)
		list = append(unsafe.Slice((*T)(r.take(t, size)), size)[:0], list...)
	}
	return append(list, v)
}

// current returns the IE that the reader has entered, with its value left encoded.
func (c *ieCursor) current(r *Reader) unknownIE {
	return unknownIE{c.entered - 1, c.id, c.criticality, r.Rest()}
}

func (r *Reader) keepIE(t *Layout, p unsafe.Pointer, c *ieCursor) {
	u := r.unknownOf(t, p)
	u.IEs = extend(r, &unknownIELayout, u.IEs, c.current(r))
}

func (r *Reader) keepItem(t *Layout, p unsafe.Pointer, c *ieCursor, list string) {
	u := r.unknownOf(t, p)
	u.Items = extend(r, &unknownItemLayout, u.Items, unknownItem{list, c.current(r)})
}

func (r *Reader) keepAlternative(t *Layout, p unsafe.Pointer, index uint64) {
	alternative := (*unknownMember)(r.take(&unknownMemberLayout, 1))
	*alternative = unknownMember{uint16(index), r.Octets()}
	r.unknownOf(t, p).Alternative = alternative
}

func (r *Reader) keepMembers(t *Layout, p unsafe.Pointer) {
	var members []unknownMember
	count := r.additions(func(index int, value []byte) {
		members = extend(r, &unknownMemberLayout, members, unknownMember{uint16(index), value})
	})
	if members != nil {
		u := r.unknownOf(t, p)
		u.Members, u.MemberCount = members, count
	}
}
