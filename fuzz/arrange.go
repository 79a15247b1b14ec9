package fuzz

import "slices"

// member is an IE among its fellows.
type member[T any] struct {
	step
	// role is "mandatory IE" or the like.
	role string
	ie   T
}

func roleOf(mandatory bool) string {
	if mandatory {
		return "mandatory IE"
	}
	return "optional IE"
}

// addition is an IE to be put among others, so that it has that index.
type addition[T any] struct {
	member[T]
	index int
	verdict
}

// rules are a protocol's rules on the number and order of the IEs in a container.
// All but unknown are called with the damager at ies[i].
type rules[T any] interface {
	// sortsOfUnknown counts those that unknown can make.
	sortsOfUnknown() int
	unknown(ies []member[T], sort int) addition[T]
	dropped(ies []member[T], i int) verdict
	// repeated returns a second IE like ies[i], with another value.
	repeated(ies []member[T], i int) addition[T]
	// reordered judges an exchange of ies[i] with the next.
	reordered(ies []member[T], i int) verdict
}

// arrange passes the sites at which a container's IEs change in number or order.
func arrange[T any](d *damager, ies []member[T], r rules[T]) []member[T] {
	for sort := range r.sortsOfUnknown() {
		if d.at(UnknownIE) {
			added := r.unknown(ies, sort)
			d.done.Path += "." + added.name
			d.note(added.verdict, "%s, after %d of %d", added.role, added.index, len(ies))
			return slices.Insert(ies, added.index, added.member)
		}
	}
	for i := range ies {
		if changed, ok := arrangeOne(d, ies, i, r); ok {
			return changed
		}
	}
	return ies
}

func arrangeOne[T any](d *damager, ies []member[T], i int, r rules[T]) (_ []member[T], changed bool) {
	d.enter(ies[i].step)
	defer d.leave()
	switch {
	case d.at(Dropped):
		d.note(r.dropped(ies, i), "%s", ies[i].role)
		return slices.Delete(ies, i, i+1), true
	case d.at(Repeated):
		added := r.repeated(ies, i)
		d.note(added.verdict, "%s", ies[i].role)
		return slices.Insert(ies, added.index, added.member), true
	case i+1 < len(ies) && d.at(Reordered):
		d.note(r.reordered(ies, i), "sent after %s", ies[i+1].name)
		ies[i], ies[i+1] = ies[i+1], ies[i]
		return ies, true
	}
	return ies, false
}

// triesForAnother bounds the search for a value that differs from a given one.
// Some types have only one.
const triesForAnother = 50
