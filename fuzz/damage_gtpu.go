package fuzz

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/gtpu"
)

// The layout of a header (TS 29.281 5.1).
const (
	shortHeader, longHeader = 8, 12
	flagExtension           = 0x04
	optionalFlags           = 0x07
)

func (d *damager) userPlane(m gtpu.Message, intact []byte) []byte {
	v, err := gtpu.Parse(intact)
	if err != nil {
		return nil // Unknown makes it unreadable, and Damaged refuses it
	}
	b := d.userPlaneHeader(v)
	if m.MessageType() == gtpu.MessageTypeGPDU {
		d.enter("Payload")
		b = append(b, d.cut(v.Payload())...)
		d.leave()
	} else {
		b = d.userPlaneIEs(b, v)
	}
	binary.BigEndian.PutUint16(b[2:], uint16(d.length(len(b)-shortHeader, 0, 65535)))
	d.version(b)
	return append(b, intact[len(v.Bytes()):]...)
}

func (d *damager) userPlaneHeader(v gtpu.View) []byte {
	var chain []member[gtpu.RawExtension]
	for e := range v.Extensions() {
		chain = append(chain, member[gtpu.RawExtension]{"Extensions" + item(len(chain)), e.Type.String(), e})
	}
	count := len(chain)
	chain = arrange(d, chain, func() member[gtpu.RawExtension] {
		// One spare type for each setting of the comprehension bits.
		e := gtpu.RawExtension{Type: pick[gtpu.ExtensionType](d.random, 0x3f, 0x7f, 0xbf, 0xff), Content: d.octets(pick(d.random, 2, 6, 1018))}
		return member[gtpu.RawExtension]{"Extensions", fmt.Sprintf("extension header of type %#x", uint8(e.Type)), e}
	})
	b := make([]byte, longHeader)
	copy(b, v.Bytes()[:min(longHeader, len(v.Bytes())-len(v.Payload()))])
	if len(chain) > 0 {
		b[0] |= flagExtension
	} else if count > 0 {
		b[0], b[longHeader-1] = b[0]&^flagExtension, 0
	}
	if b[0]&optionalFlags == 0 {
		return b[:shortHeader]
	}
	for _, e := range chain {
		d.enter(e.name)
		content := d.extensionContent(e.ie)
		b[len(b)-1] = byte(e.ie.Type)
		b = append(append(append(b, byte(d.length((len(content)+2)/4, 0, 255))), content...), 0)
		d.leave()
	}
	return b
}

func (d *damager) extensionContent(e gtpu.RawExtension) []byte {
	const word, shortest = 4, 2
	if n := len(e.Content); n > shortest && d.at(Truncated) {
		d.note("value cut to %d of %d octets", n-word, n)
		return e.Content[:n-word]
	}
	if e.Type == gtpu.ExtensionPDUSessionContainer || e.Type == gtpu.ExtensionPDUSetInformation || e.Type == gtpu.ExtensionPDUSetInformationContainer {
		return d.spoilFields(e.Content, []badField{{"PDU type", 1, 0xf0, 15}})
	}
	return e.Content
}

func (d *damager) userPlaneIEs(b []byte, v gtpu.View) []byte {
	var ies []member[gtpu.RawIE]
	private := 0
	for ie, err := range v.IEs() {
		if err != nil {
			return append(b, v.Payload()...)
		}
		each := member[gtpu.RawIE]{ie.Type.String(), "mandatory IE", ie}
		switch ie.Type {
		case gtpu.IETypeRecovery, gtpu.IETypeTEIDDataI, gtpu.IETypePeerAddress, gtpu.IETypeExtensionHeaderTypeList, gtpu.IETypeTunnelStatusInformation:
		case gtpu.IETypeRecoveryTimeStamp:
			each.role = "optional IE"
		case gtpu.IETypePrivateExtension:
			each.name, each.role = "PrivateExtensions"+item(private), "item of a list"
			private++
		default:
			each.name, each.role = unnamed(int(ie.Type)), "unknown IE"
		}
		ies = append(ies, each)
	}
	for _, each := range arrange(d, ies, func() member[gtpu.RawIE] {
		t := d.within(schema.Range{Min: 240, Max: 250})
		return member[gtpu.RawIE]{unnamed(int(t)), "spare type", gtpu.RawIE{Type: gtpu.IEType(t), Value: d.unknownValue()}}
	}) {
		d.enter(each.name)
		b = d.userPlaneIE(b, each.ie)
		d.leave()
	}
	return b
}

// userPlaneIE frames an IE as TS 29.281 8.1 and 8.5 say.
func (d *damager) userPlaneIE(b []byte, ie gtpu.RawIE) []byte {
	const firstWithLength = 128
	if b = append(b, byte(ie.Type)); ie.Type < firstWithLength {
		return append(b, ie.Value...)
	}
	value := d.cut(ie.Value)
	if ie.Type == gtpu.IETypePeerAddress && d.at(OutOfRange) {
		value = append(slices.Clip(value), 0)
		d.note("size %d, want 4 or 16", len(value))
	}
	if ie.Type == gtpu.IETypeExtensionHeaderTypeList {
		return append(append(b, byte(d.length(len(value), 0, 255))), value...)
	}
	return append(binary.BigEndian.AppendUint16(b, uint16(d.length(len(value), 0, 65535))), value...)
}
