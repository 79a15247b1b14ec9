package nas

import (
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Container is a unit of the protocol configuration options that has no field of
// its own, such as an IPCP packet or the address of a DNS server.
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
	w.uint16(id)
	if !f.isLong(id) {
		w.short(contents)
		return
	}
	if !f.extended {
		w.check(invalid("", "container %#04x needs the extended PCO", id))
	}
	w.long(contents)
}

// writeStart writes the header and the untyped units: first the configuration
// protocol options, since those must come before every container.
func (f pcoForm) writeStart(w *writer, others []Container, typed ...uint16) {
	w.octets(pcoHeader)
	for _, protocols := range [...]bool{true, false} {
		writeItems(w, "Other", others, func(c *Container, w *writer) {
			if slices.Contains(typed, c.ID) {
				w.check(invalid("ID", "container %#04x has a field of its own", c.ID))
			}
			if isProtocol := c.ID >= containerFirstProtocolID && c.ID < containerFirstOperator; isProtocol == protocols {
				f.write(w, c.ID, func() { w.octets(c.Contents...) })
			}
		})
	}
}

// read offers each unit to typed, and appends those that it declines to others.
func (f pcoForm) read(r *reader, others *[]Container, typed func(id uint16) bool) {
	r.uint8() // every configuration protocol is read as PPP
	for r.more() {
		id := r.uint16()
		contents := func() {
			if !typed(id) {
				*others = append(*others, Container{ID: id, Contents: r.rest()})
			}
		}
		if f.isLong(id) {
			r.long(contents)
		} else {
			r.short(contents)
		}
	}
}

// readAgreeing sets an optional field, which a repeated container may not contradict.
func readAgreeing[T comparable](r *reader, field string, target **T, read func() T) {
	r.in(field, func() {
		start := r.offset
		value := read()
		if *target != nil && **target != value {
			r.check(fault.At(start, codec.ErrRepeated, "with another value"))
		}
		*target = &value
	})
}
