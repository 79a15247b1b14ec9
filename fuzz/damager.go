package fuzz

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
)

// damager writes a message, and asks itself at each site whether this is the
// one to damage. A first writing with no target lists the sites.
type damager struct {
	random
	target int
	sites  []Damage
	path   []string
	done   Case
	// overflow is set if the damage makes something too long for its length field.
	overflow bool
}

const noSite = -1

// write returns m, whose encoding is intact, with the damage at the target.
func (d *damager) write(p Protocol, m codec.Message, intact []byte) (b []byte) {
	d.enter(reflect.TypeOf(m).Elem().Name())
	switch p {
	case NGAP, S1AP:
		b = d.pdu(p.procedure(m), m, intact)
	case GTPv2, PFCP:
		_, format := p.tables()
		b = tlvDamager{d, format}.message(p.table(m), intact)
	default:
		b = d.userPlane(m.(gtpu.Message), intact)
	}
	const header = 8
	for _, cut := range [][2]int{{0, min(header, len(b)-1)}, {min(header, len(b)-1), len(b) - 1}, {len(b) - 1, len(b)}} {
		if cut[0] < cut[1] && d.at(Truncated) {
			n := cut[0] + d.Intn(cut[1]-cut[0])
			d.note("message cut to %d of %d octets", n, len(b))
			return b[:n]
		}
	}
	return b
}

// at passes a site, and reports whether it is the target. The caller must then do the damage and note it.
func (d *damager) at(kind Damage) bool {
	if d.sites = append(d.sites, kind); len(d.sites)-1 != d.target {
		return false
	}
	d.done.Damage, d.done.Path = kind, strings.ReplaceAll(strings.Join(d.path, "."), ".[", "[")
	return true
}

func (d *damager) note(format string, args ...any) { d.done.Detail = fmt.Sprintf(format, args...) }

func (d *damager) enter(step string) { d.path = append(d.path, step) }
func (d *damager) leave()            { d.path = d.path[:len(d.path)-1] }

func item(i int) string { return "[" + strconv.Itoa(i) + "]" }

func unnamed(number int) string { return "IE" + strconv.Itoa(number) }

// member is an IE among its fellows.
type member[T any] struct {
	name string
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

// arrange passes the sites at which a container's IEs change in number or order.
func arrange[T any](d *damager, ies []member[T], unknown func() member[T]) []member[T] {
	if d.at(UnknownIE) {
		added, at := unknown(), int(d.upTo(uint64(len(ies))))
		d.done.Path += "." + added.name
		d.note("%s, after %d of %d", added.role, at, len(ies))
		return slices.Insert(ies, at, added)
	}
	for i, ie := range ies {
		d.enter(ie.name)
		dropped, repeated := d.at(Dropped), d.at(Repeated)
		reordered := i+1 < len(ies) && d.at(Reordered)
		d.leave()
		switch {
		case dropped:
			d.note("%s", ie.role)
			return slices.Delete(ies, i, i+1)
		case repeated:
			d.note("%s", ie.role)
			return slices.Insert(ies, pick(d.random, i+1, len(ies)), ie)
		case reordered:
			d.note("sent after %s", ies[i+1].name)
			ies[i], ies[i+1] = ies[i+1], ie
			return ies
		}
	}
	return ies
}

// length passes the site of a length field that holds least to most, and returns what it is to say.
func (d *damager) length(n, least, most int) int {
	if d.overflow = d.overflow || n > most; !d.at(WrongLength) {
		return n
	}
	wrong := pick(d.random, slices.DeleteFunc([]int{least, n - 1, n + 1, most}, func(m int) bool { return m == n || m < least || m > most })...)
	d.note("length %d, want %d", wrong, n)
	return wrong
}

// cut passes the site at which a value is cut short.
func (d *damager) cut(value []byte) []byte {
	if len(value) == 0 || !d.at(Truncated) {
		return value
	}
	n := int(d.upTo(uint64(len(value) - 1)))
	d.note("value cut to %d of %d octets", n, len(value))
	return value[:n]
}

func (d *damager) unknownValue() []byte { return d.octets(pick(d.random, 1, 2, 4, 127, 128)) }
