package fuzz

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
)

// The layout of a header (TS 29.281 5.1):
//
//	| version (3) | PT | spare | E | S | PN |
const (
	shortHeader, longHeader = 8, 12

	flagProtocolType = 0x10
	flagSpare        = 0x08
	flagExtension    = 0x04
	flagSequence     = 0x02
	flagNPDU         = 0x01
	optionalFlags    = flagExtension | flagSequence | flagNPDU
)

func (d *damager) userPlane(m gtpu.Message) []byte {
	const reservedMessageType = 200
	intact := d.original.Bytes
	v, err := gtpu.Parse(intact)
	if err != nil {
		return nil // Unknown makes it unreadable, and Damaged refuses it
	}
	b := d.userPlaneHeader(v)
	if m.MessageType() == gtpu.MessageTypeGPDU {
		b = append(b, d.payload(v.Payload())...)
	} else {
		b = d.userPlaneIEs(b, v)
	}
	n := len(b) - shortHeader
	length := d.length(n, 0, 65535, func(wrong int) verdict {
		if wrong > n {
			return reject(GTPU.clause("5.1"))
		}
		return either(GTPU.clause("5.1"), nil) // what follows may be taken for padding
	})
	binary.BigEndian.PutUint16(b[2:], uint16(length))
	d.version(b, GTPU.clause("5.1"))
	if d.at(OutOfRange) {
		b[0] &^= flagProtocolType
		d.note(reject(GTPU.clause("5.1")), "protocol type 0, want 1")
	}
	d.messageType(b, reservedMessageType, GTPU.clause("6.1"))
	return append(b, intact[len(v.Bytes()):]...)
}

func (d *damager) payload(packet []byte) []byte {
	d.enter(named("Payload", "payload"))
	defer d.leave()
	return d.cut(packet, func(left []byte) verdict {
		if len(left) == 0 {
			return either(GTPU.clause("5.2.2.7"), d.without())
		}
		value, _ := json.Marshal(codec.Octets(left)) // hex cannot fail
		return accept(GTPU.clause("5.1"), d.with(value))
	})
}

type extensionHeader = member[gtpu.RawExtension]

func (d *damager) userPlaneHeader(v gtpu.View) []byte {
	var chain []extensionHeader
	for e := range v.Extensions() {
		chain = append(chain, extensionHeader{itemOf("Extensions", "extensions", len(chain)), e.Type.String(), e})
	}
	count := len(chain)
	chain = arrange(d, chain, chainRules{d, len(v.Payload()) > 0})
	b := make([]byte, longHeader)
	copy(b, v.Bytes()[:min(longHeader, len(v.Bytes())-len(v.Payload()))])
	if len(chain) > 0 {
		b[0] |= flagExtension
	} else if count > 0 {
		b[0], b[longHeader-1] = b[0]&^flagExtension, 0
	}
	if b = d.unusedFields(b); b[0]&optionalFlags == 0 {
		return b[:shortHeader]
	}
	for _, e := range chain {
		d.enter(e.step)
		content := d.extensionContent(e.ie)
		room := len(v.Bytes()) - len(b)
		words := d.length((len(content)+2)/4, 0, 255, func(wrong int) verdict {
			if wrong == 0 || 4*wrong > room {
				return reject(GTPU.clause("5.2.1"))
			}
			return either(GTPU.clause("5.2.1"), nil)
		})
		b[len(b)-1] = byte(e.ie.Type)
		b = slices.Concat(b, []byte{byte(words)}, content, []byte{0})
		d.leave()
	}
	return b
}

// unusedFields passes the sites of what a receiver must not look at in a header of twelve octets.
func (d *damager) unusedFields(b []byte) []byte {
	clause := GTPU.clause("5.1")
	b = d.spare(b, []byte{flagSpare}, clause, "the header")
	if b[0]&flagExtension == 0 && d.at(SpareBits) {
		b[0] |= flagExtension
		d.note(accept(clause, d.unchanged()), "E set, with no extension header")
	}
	if b[0]&optionalFlags == 0 {
		return b
	}
	for _, field := range []struct {
		flag  byte
		name  string
		masks []byte
	}{
		{flagSequence, "the sequence number, with S clear", []byte{8: 0x12, 9: 0x34}},
		{flagNPDU, "the N-PDU number, with PN clear", []byte{10: 0x56}},
		{flagExtension, "the next extension header type, with E clear", []byte{11: byte(gtpu.ExtensionPDUSessionContainer)}},
	} {
		if b[0]&field.flag == 0 {
			b = d.spare(b, field.masks, clause, field.name)
		}
	}
	return b
}

func (d *damager) extensionContent(e gtpu.RawExtension) []byte {
	const word, shortest, longest = 4, 2, 1018
	content := e.Content
	if n := len(content); n > shortest && d.at(Truncated) {
		d.note(either(GTPU.clause("5.2.1"), nil), "value cut to %d of %d octets", n-word, n)
		return content[:n-word]
	}
	switch e.Type {
	case gtpu.ExtensionLongPDCPPDUNumber, gtpu.ExtensionLegacyLongPDCPPDUNumber:
		return d.spare(content, []byte{0xfc, 0, 0, 0xff, 0xff, 0xff}, GTPU.clause("5.2.2.2A"), "the content")
	case gtpu.ExtensionServiceClassIndicator:
		return d.spare(content, []byte{0, 0xff}, GTPU.clause("5.2.2.3"), "the content")
	case gtpu.ExtensionPDUSessionContainer:
		if isDownlink := content[0]>>4 == 0; isDownlink {
			content = d.spare(content, []byte{0x01}, "TS 38.415 5.5.3.2", "the content")
		}
		if len(content) < longest && d.at(Grown) {
			d.note(accept("TS 38.415 5.5.1", d.unchanged()), "%d octets of a future extension", word)
			return slices.Concat(content, d.laterOctets(word))
		}
		fallthrough
	case gtpu.ExtensionPDUSetInformation, gtpu.ExtensionPDUSetInformationContainer:
		return d.spoilFields(content, []badField{{"PDU type", 1, 0xf0, 15, unspecified}}, func(badField) verdict {
			return either("TS 38.415 5.5.3.1", nil)
		})
	}
	return content
}

// chainRules are the rules for extension headers (TS 29.281 5.2.1).
type chainRules struct {
	*damager
	hasPayload bool
}

// sortsOfUnknown counts the settings of the two comprehension bits.
func (chainRules) sortsOfUnknown() int { return 4 }

func (d chainRules) unknown(chain []extensionHeader, sort int) addition[gtpu.RawExtension] {
	const spareType, comprehensionRequired = 0x3f, 0x80
	e := gtpu.RawExtension{Type: gtpu.ExtensionType(sort<<6 | spareType), Content: d.octets(pick(d.random, 2, 6, 258, 1018))}
	index := d.Intn(len(chain) + 1)
	if index == 0 && len(chain) > 0 && chain[0].ie.Type == gtpu.ExtensionPDUSessionContainer {
		index++ // that one goes first
	}
	unknown, _ := json.Marshal(gtpu.Extension{Unknown: &e}) // a number and hex cannot fail
	v := accept(GTPU.clause("5.2.1"), insertItem(d.unchanged(), []string{"extensions"}, index, unknown))
	if e.Type&comprehensionRequired != 0 {
		// A node must discard the packet if it does not know the type. Its parser may leave that to it.
		v.expect = Either
	}
	return addition[gtpu.RawExtension]{extensionHeader{step{name: "Extensions"}, fmt.Sprintf("extension header of type %#x", uint8(e.Type)), e}, index, v}
}

func (d chainRules) dropped(chain []extensionHeader, i int) verdict {
	if chain[i].ie.Type == gtpu.ExtensionPDUSessionContainer && !d.hasPayload {
		return either(GTPU.clause("5.2.2.7"), d.without())
	}
	return accept(GTPU.clause("5.2.1"), d.without())
}

func (d chainRules) repeated(chain []extensionHeader, i int) addition[gtpu.RawExtension] {
	second := chain[i]
	second.ie.Content = slices.Clone(second.ie.Content)
	if second.ie.Type == gtpu.ExtensionServiceClassIndicator {
		second.ie.Content[0] ^= 1 // its second octet is spare
	} else {
		second.ie.Content[1] ^= 1
	}
	return addition[gtpu.RawExtension]{second, pick(d.random, i+1, len(chain)), either(GTPU.clause("5.2.1"), nil)}
}

// reordered leaves open a change in the order of the containers, which notes 4 to 6 of figure 5.2.1-3 fix.
func (d chainRules) reordered(chain []extensionHeader, i int) verdict {
	v := accept(GTPU.clause("5.2.1"), swapItems(d.unchanged(), d.listKeys(), i))
	switch chain[i].ie.Type {
	case gtpu.ExtensionPDUSessionContainer, gtpu.ExtensionPDUSetInformation, gtpu.ExtensionPDUSetInformationContainer:
		v.expect = Either
	}
	return v
}
