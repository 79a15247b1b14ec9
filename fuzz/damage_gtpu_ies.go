package fuzz

import (
	"encoding/binary"
	"encoding/json"
	"slices"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/gtpu"
)

type signallingIE = member[gtpu.RawIE]

func (d *damager) userPlaneIEs(b []byte, v gtpu.View) []byte {
	keys := map[gtpu.IEType]string{
		gtpu.IETypeRecovery: "recovery", gtpu.IETypeTEIDDataI: "teidDataI", gtpu.IETypePeerAddress: "peerAddress",
		gtpu.IETypeExtensionHeaderTypeList: "extensionHeaderTypeList", gtpu.IETypeTunnelStatusInformation: "tunnelStatusInformation",
		gtpu.IETypeRecoveryTimeStamp: "recoveryTimeStamp",
	}
	var ies []signallingIE
	private := 0
	for ie, err := range v.IEs() {
		if err != nil {
			return append(b, v.Payload()...)
		}
		each := signallingIE{named(ie.Type.String(), keys[ie.Type]), roleOf(ie.Type != gtpu.IETypeRecoveryTimeStamp), ie}
		if ie.Type == gtpu.IETypePrivateExtension {
			each.step, each.role = itemOf("PrivateExtensions", "privateExtensions", private), "item of a list"
			private++
		} else if keys[ie.Type] == "" {
			each.step, each.role = named(unnamed(int(ie.Type)), "unknown"), "unknown IE"
		}
		ies = append(ies, each)
	}
	for _, each := range arrange(d, ies, signallingRules{d}) {
		d.enter(each.step)
		b = d.userPlaneIE(b, each.ie)
		d.leave()
	}
	return b
}

// isNeededIE reports whether a message is of no use without an IE of this type.
// Recovery is mandatory too, but the receiver ignores it (TS 29.281 8.2).
func isNeededIE(t gtpu.IEType) bool {
	return slices.Contains([]gtpu.IEType{
		gtpu.IETypeTEIDDataI, gtpu.IETypePeerAddress, gtpu.IETypeExtensionHeaderTypeList, gtpu.IETypeTunnelStatusInformation,
	}, t)
}

// userPlaneIE frames an IE as TS 29.281 8.1 and 8.5 say.
func (d *damager) userPlaneIE(b []byte, ie gtpu.RawIE) []byte {
	const firstWithLength = 128
	if b = append(b, byte(ie.Type)); ie.Type < firstWithLength {
		return append(b, ie.Value...)
	}
	value := d.userPlaneValue(ie)
	lengthSize := 2
	if ie.Type == gtpu.IETypeExtensionHeaderTypeList {
		lengthSize = 1
	}
	room := len(d.original.Bytes) - len(b) - lengthSize
	length := d.length(len(value), 0, 1<<(8*lengthSize)-1, func(wrong int) verdict {
		if wrong > room && isNeededIE(ie.Type) {
			return reject(GTPU.clause("8.1"))
		}
		return either(GTPU.clause("8.1"), nil)
	})
	return slices.Concat(b, binary.BigEndian.AppendUint16(nil, uint16(length))[2-lengthSize:], value)
}

// userPlaneValue passes the sites in the value of an IE that has a length.
func (d *damager) userPlaneValue(ie gtpu.RawIE) []byte {
	const ipv4Size = 4
	value := d.cut(ie.Value, func(left []byte) verdict {
		switch {
		case ie.Type == gtpu.IETypePeerAddress && len(left) != ipv4Size:
			return reject(GTPU.clause("8.4"))
		case ie.Type == gtpu.IETypeTunnelStatusInformation:
			return reject(GTPU.clause("8.7"))
		}
		return either(GTPU.clause("8.1"), nil)
	})
	switch ie.Type {
	case gtpu.IETypePeerAddress:
		if d.at(OutOfRange) {
			value = append(slices.Clip(value), 0)
			d.note(reject(GTPU.clause("8.4")), "size %d, want 4 or 16", len(value))
		}
	case gtpu.IETypeTunnelStatusInformation:
		value = d.spare(value, []byte{0xfe}, GTPU.clause("8.7"), "the value")
		value = d.growUserPlaneValue(value, "8.7")
	case gtpu.IETypeRecoveryTimeStamp:
		value = d.growUserPlaneValue(value, "8.8")
	}
	return value
}

func (d *damager) growUserPlaneValue(value []byte, clause string) []byte {
	if !d.at(Grown) {
		return value
	}
	more := pick(d.random, 1, 4)
	d.note(accept(GTPU.clause(clause), d.unchanged()), "%d octets after the %d of this release", more, len(value))
	return slices.Concat(value, d.laterOctets(more))
}

// signallingRules are the rules for the IEs of a GTP-U message, which 8.1 has sorted by type.
type signallingRules struct{ *damager }

func (signallingRules) sortsOfUnknown() int { return 1 }

// unknown takes a type that is spare in table 8.1-1.
func (d signallingRules) unknown(ies []signallingIE, _ int) addition[gtpu.RawIE] {
	ie := gtpu.RawIE{Type: gtpu.IEType(d.within(schema.Range{Min: 232, Max: 237})), Value: d.unknownValue()}
	index := slices.IndexFunc(ies, func(other signallingIE) bool { return other.ie.Type > ie.Type })
	if index < 0 {
		index = len(ies)
	}
	return addition[gtpu.RawIE]{signallingIE{step{name: unnamed(int(ie.Type))}, "spare type", ie}, index, accept(GTPU.clause("4.6"), d.unchanged())}
}

func (d signallingRules) dropped(ies []signallingIE, i int) verdict {
	switch t := ies[i].ie.Type; {
	case isNeededIE(t):
		return reject(GTPU.clause("6.2"))
	case t == gtpu.IETypeRecovery:
		return either(GTPU.clause("8.2"), d.without())
	}
	return accept(GTPU.clause("6.2"), d.without())
}

func (d signallingRules) repeated(ies []signallingIE, i int) addition[gtpu.RawIE] {
	const enterpriseIDSize = 2
	second := ies[i]
	value := slices.Clone(second.ie.Value)
	if len(value) > 0 {
		value[len(value)-1] ^= 1
	}
	second.ie.Value = value
	if second.ie.Type != gtpu.IETypePrivateExtension || len(value) < enterpriseIDSize {
		// 9.1 takes from GTPv1-C the rule that only the first counts.
		return addition[gtpu.RawIE]{second, i + 1, accept(GTPU.clause("9.1"), d.unchanged())}
	}
	private := gtpu.PrivateExtension{EnterpriseID: binary.BigEndian.Uint16(value)}
	if len(value) > enterpriseIDSize {
		private.Value = value[enterpriseIDSize:]
	}
	item, _ := json.Marshal(private) // a number and hex cannot fail
	list := insertItem(d.unchanged(), d.listKeys(), privateExtensionsIn(ies[:i+1]), item)
	return addition[gtpu.RawIE]{second, i + 1, accept(GTPU.clause("8.6"), list)}
}

func privateExtensionsIn(ies []signallingIE) (n int) {
	for _, each := range ies {
		if each.ie.Type == gtpu.IETypePrivateExtension {
			n++
		}
	}
	return n
}

func (d signallingRules) reordered(ies []signallingIE, i int) verdict {
	if ies[i].ie.Type == gtpu.IETypePrivateExtension {
		return accept(GTPU.clause("8.6"), swapItems(d.unchanged(), d.listKeys(), privateExtensionsIn(ies[:i])))
	}
	return either(GTPU.clause("8.1"), d.unchanged())
}
