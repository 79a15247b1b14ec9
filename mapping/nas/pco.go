package nas

import (
	"cmp"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Container is a unit of the protocol configuration options that has no field of
// its own. [ConfigurationRequest] and [Configuration] give the common ones a type.
type Container struct {
	ID       uint16       `json:"id"`
	Contents codec.Octets `json:"contents,omitempty"`
}

// Container identifiers (TS 24.008 table 10.5.154).
const (
	containerPDUSessionID    = 0x001a
	containerSNSSAI          = 0x001b
	containerQoSRules        = 0x001c
	containerSessionAMBR     = 0x001d
	containerQoSFlows        = 0x001f
	containerCause           = 0x0022
	containerLongQoSRules    = 0x0023 // from the UE, an empty indicator of support
	containerLongQoSFlows    = 0x0024 // likewise
	containerATSSS           = 0x0030
	containerDNSSecurity     = 0x0031
	containerECSAddress      = 0x0032
	containerServiceLevelAA  = 0x0041
	containerSDNAEPCMessage  = 0x0051
	containerUEPolicy        = 0x0056
	containerFirstProtocolID = 0x8000 // PPP control protocols lie from here
	containerFirstOperator   = 0xff00 // to here
)

const (
	pcoHeader = 0x80 // ext(1) spare(4) configuration protocol(3): PPP
	maxPCO    = 251
)

// pcoForm is how one direction's options are framed. The same identifier can
// mean different containers in the two directions, with lengths of different sizes.
type pcoForm struct {
	downlink bool
	extended bool
}

func (f pcoForm) limit() int {
	if f.extended {
		return maxLong
	}
	return maxPCO
}

func (f pcoForm) isLong(id uint16) bool {
	switch id {
	case containerServiceLevelAA, containerSDNAEPCMessage, containerUEPolicy:
		return true
	case containerLongQoSRules, containerLongQoSFlows, containerATSSS, containerDNSSecurity, containerECSAddress:
		return f.downlink
	}
	return false
}

func (f pcoForm) write(w *writer, id uint16, contents func()) {
	w.Uint16(id)
	if !f.isLong(id) {
		w.short(contents)
		return
	}
	if !f.extended {
		w.Fail("", invalid("", "container %#04x needs the extended PCO", id))
	}
	w.long(contents)
}

// writeStart writes the header and the untyped units: first the configuration
// protocol options, since those must come before every container.
func (f pcoForm) writeStart(w *writer, others []Container, typed ...uint16) {
	w.Uint8(pcoHeader)
	for _, protocols := range [...]bool{true, false} {
		writeItems(w, "Other", others, func(c *Container, w *writer) {
			if slices.Contains(typed, c.ID) {
				w.Fail("", invalid("ID", "container %#04x has a field of its own", c.ID))
			}
			if isProtocol := c.ID >= containerFirstProtocolID && c.ID < containerFirstOperator; isProtocol == protocols {
				f.write(w, c.ID, func() { w.Octets(c.Contents) })
			}
		})
	}
}

// unitReader reads the contents of a unit into its field, or returns false if it has none.
type unitReader func(r *reader, id uint16) bool

// read offers each unit to typed. It appends those without a field to others, and
// the octets of those with a fault to unread. The first such fault is returned.
func (f pcoForm) read(r *reader, others *[]Container, unread *codec.Octets, typed unitReader) (first *codec.Error) {
	for r.more() {
		start := r.offset()
		unit := readerAt(r.input, start)
		end := len(r.input) // unless the unit's length is right
		id := unit.Uint16("")
		contents := func() {
			end = len(unit.input)
			if !typed(unit, id) {
				*others = append(*others, Container{ID: id, Contents: unit.copyRest()})
			}
		}
		if f.isLong(id) {
			unit.long(contents)
		} else {
			unit.short(contents)
		}
		octets := r.Octets("", end-start)
		if unit.Failed() {
			*unread = append(*unread, octets...)
			first = cmp.Or(first, unit.fault())
		}
	}
	return first
}

// checkUnread reads the units again that had a fault, and returns the first.
func (f pcoForm) checkUnread(unread []byte, typed unitReader) *codec.Error {
	e := f.read(readerAt(unread, 0), new([]Container), new(codec.Octets), typed)
	if e == nil {
		return nil
	}
	return fault.In(e, "Unread")
}

// readAgreeing sets an optional field, which a repeated container may not contradict.
// On a fault the field stays as it was.
func readAgreeing[T comparable](r *reader, field string, target **T, read func(*reader) T) {
	r.in(field, func() {
		start := r.offset()
		value := read(r)
		r.ignoreRest()
		if *target != nil && **target != value {
			r.failAt(start, fault.New(codec.ErrRepeated, "with another value"))
		}
		if !r.Failed() {
			*target = &value
		}
	})
}

// readMore adds a container's list to those of earlier ones, unless it has a fault.
func readMore[S ~[]T, T any](r *reader, field string, list *S, read func(*S, *reader)) {
	var more S
	r.in(field, func() { read(&more, r) })
	if !r.Failed() {
		*list = append(slices.Clip(*list), more...)
	}
}
