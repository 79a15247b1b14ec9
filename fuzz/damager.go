package fuzz

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/interwork/interwork/gtpu"
)

// damager writes a message, and asks itself at each site whether this is the
// one to damage. A first writing with no target lists the sites.
type damager struct {
	random
	original *original
	target   int
	// passed counts the sites so far.
	passed int
	path   []step
	done   Case
	// overflow is set if the damage makes something too long for its length field.
	overflow bool
}

const noSite = -1

// step leads one level into a message: by a Go name, and by keys of the JSON form.
type step struct {
	name string
	keys []string
}

func named(name, key string) step { return step{name, []string{key}} }

func item(i int) string { return "[" + strconv.Itoa(i) + "]" }

func itemOf(name, key string, i int) step {
	return step{name + item(i), []string{key, strconv.Itoa(i)}}
}

func unnamed(number int) string { return "IE" + strconv.Itoa(number) }

// write returns the message with the damage at the target.
func (d *damager) write() (b []byte) {
	p, m := d.original.protocol, d.original.Message
	d.enter(step{name: reflect.TypeOf(m).Elem().Name()})
	var tooShort verdict
	switch p {
	case NGAP, S1AP:
		b = perDamager{damager: d}.pdu(p.procedure(m))
		tooShort = reject(p.clause("10.2"))
	case GTPv2, PFCP:
		t := newTableDamager(d)
		b = t.message()
		tooShort = t.wrongMessageLength()
	default:
		b = d.userPlane(m.(gtpu.Message))
		tooShort = reject(p.clause("5.1"))
	}
	const header = 8
	for _, cut := range [][2]int{{0, min(header, len(b)-1)}, {min(header, len(b)-1), len(b) - 1}, {len(b) - 1, len(b)}} {
		if cut[0] < cut[1] && d.at(Truncated) {
			n := cut[0] + d.Intn(cut[1]-cut[0])
			if n < header {
				tooShort.expect = Reject
			}
			d.note(tooShort, "message cut to %d of %d octets", n, len(b))
			return b[:n]
		}
	}
	return b
}

// at passes a site, and reports whether it is the target. The caller must then do the damage and note it.
func (d *damager) at(kind Damage) bool {
	if d.target == noSite {
		d.original.sites = append(d.original.sites, site{kind, d.goPath()})
		return false
	}
	if d.passed++; d.passed-1 != d.target {
		return false
	}
	d.done.Damage, d.done.Path = kind, d.goPath()
	for _, key := range d.keys() {
		d.done.Pointer += "/" + key
	}
	return true
}

// note says what was done, and what a receiver must do about it.
func (d *damager) note(v verdict, format string, args ...any) {
	d.done.Expect, d.done.Clause, d.done.Value = v.expect, v.clause, v.value
	d.done.Detail = fmt.Sprintf(format, args...)
}

func (d *damager) enter(s step) { d.path = append(d.path, s) }
func (d *damager) leave()       { d.path = d.path[:len(d.path)-1] }

func (d *damager) goPath() string {
	var path strings.Builder
	for i, s := range d.path {
		if i > 0 && s.name != "" && s.name[0] != '[' {
			path.WriteByte('.')
		}
		path.WriteString(s.name)
	}
	return path.String()
}

// keys leads to the present place in the JSON form.
func (d *damager) keys() (keys []string) {
	for _, s := range d.path {
		keys = append(keys, s.keys...)
	}
	return keys
}

// verdict is the part of a Case that says what a receiver must do.
type verdict struct {
	expect Expectation
	clause string
	value  json.RawMessage
}

func accept(clause string, value json.RawMessage) verdict { return verdict{Accept, clause, value} }
func either(clause string, value json.RawMessage) verdict { return verdict{Either, clause, value} }
func reject(clause string) verdict                        { return verdict{Reject, clause, nil} }

// unchanged returns the value of the intact message.
func (d *damager) unchanged() json.RawMessage { return d.original.Value }

// without returns that value without what is at the present place.
func (d *damager) without() json.RawMessage { return d.with(nil) }

// with returns that value with another at the present place.
func (d *damager) with(value json.RawMessage) json.RawMessage {
	return d.edited(func(json.RawMessage) json.RawMessage { return value })
}

func (d *damager) edited(change func(json.RawMessage) json.RawMessage) json.RawMessage {
	return editJSON(d.unchanged(), d.keys(), change)
}

// listKeys leads to the list of which the present place is an item.
func (d *damager) listKeys() []string {
	keys := d.keys()
	return keys[:len(keys)-1]
}

// newFiller returns one for a small value that is to go into the damaged message.
func (d *damager) newFiller() *filler {
	return &filler{random: d.random, protocol: d.original.protocol, density: 0.3, budget: 10, modest: true}
}

// length passes the site of a length field that holds least to most, and
// returns what it is to say. judge gives the verdict on a wrong one.
func (d *damager) length(n, least, most int, judge func(wrong int) verdict) int {
	if d.overflow = d.overflow || n > most; !d.at(WrongLength) {
		return n
	}
	wrong := pick(d.random, slices.DeleteFunc([]int{least, n - 1, n + 1, most}, func(m int) bool { return m == n || m < least || m > most })...)
	d.note(judge(wrong), "length %d, want %d", wrong, n)
	return wrong
}

// cut passes the site at which a value is cut short. judge gives the verdict on what is left.
func (d *damager) cut(value []byte, judge func(left []byte) verdict) []byte {
	if len(value) == 0 || !d.at(Truncated) {
		return value
	}
	n := int(d.upTo(uint64(len(value) - 1)))
	d.note(judge(value[:n]), "value cut to %d of %d octets", n, len(value))
	return value[:n]
}

// spare passes the site of the spare bits of b, which masks has from its first octet on.
func (d *damager) spare(b, masks []byte, clause, where string) []byte {
	masks = masks[:min(len(masks), len(b))]
	if !slices.ContainsFunc(masks, func(mask byte) bool { return mask != 0 }) || !d.at(SpareBits) {
		return b
	}
	b = slices.Clone(b)
	for i, mask := range masks {
		b[i] |= mask
	}
	d.note(accept(clause, d.unchanged()), "set in %s", where)
	return b
}

// version passes the site of the top three bits of a header.
func (d *damager) version(b []byte, clause string) {
	if want := b[0] >> 5; d.at(OutOfRange) {
		b[0] = b[0]&0x1f | pick(d.random, 0, want+1, 7)<<5
		d.note(reject(clause), "version %d, want %d", b[0]>>5, want)
	}
}

// messageType passes the site of the second octet, which in every protocol says
// what the message is. A parser may refuse an unknown one, or pass it on to be discarded.
func (d *damager) messageType(b []byte, spare byte, clause string) {
	if d.at(UnknownValue) {
		b[1] = spare
		d.note(either(clause, nil), "type of message %d", spare)
	}
}

func (d *damager) unknownValue() []byte { return d.octets(pick(d.random, 1, 2, 4, 127, 128, 300)) }

// laterOctets returns what an IE grows by. None is zero, so that a parser that reads them shows it.
func (d *damager) laterOctets(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(0x81 + d.Intn(0x7f))
	}
	return b
}
