package conform

import (
	"encoding/hex"
	"slices"
)

// perMessage is what the parser of NGAP and S1AP knows of one message.
type perMessage struct {
	procedure int
	ies       []perIE
}

type perIE struct {
	id                     int
	isMandatory, isIgnored bool
	// key is empty for an IE whose value is not shown. A number's length takes
	// lengthBits, and without those the value is an OCTET STRING.
	key        string
	lengthBits int
}

var (
	uplinkNASTransport = perMessage{46, []perIE{
		{10, true, false, "AMF-UE-NGAP-ID", 3}, {85, true, false, "RAN-UE-NGAP-ID", 2}, {38, true, false, "NAS-PDU", 0},
		{121, true, true, "", 0}, {id: 239}, {id: 246}, {id: 247},
	}}
	ueCapabilityInfoIndication = perMessage{22, []perIE{
		{0, true, false, "MME-UE-S1AP-ID", 2}, {8, true, false, "eNB-UE-S1AP-ID", 2}, {74, true, true, "UERadioCapability", 0},
	}}
)

const fragment = 16384

// open reads a length and that many octets, in as many fragments as there are (X.691 10.9.3).
func (planted bug) open(r *octets) (value octets) {
	for {
		first := r.count(1)
		switch {
		case first < 0x80:
			return append(value, r.take(first)...)
		case first < 0xc0:
			return append(value, r.take(first&0x3f<<8|r.count(1))...)
		}
		refuseIf(planted == "fragments refused", "too long")
		value = append(value, r.take(first&0x3f*fragment)...)
		if planted == "only one fragment read" {
			return append(value, r.take(r.count(1)&0x7f)...)
		}
	}
}

func (planted bug) appendOpen(b, value []byte) []byte {
	isFragmented := len(value) >= fragment
	for len(value) >= fragment {
		n := min(4, len(value)/fragment)
		b, value = slices.Concat(b, []byte{0xc0 | byte(n)}, value[:n*fragment]), value[n*fragment:]
	}
	switch n := len(value); {
	case n == 0 && isFragmented && planted == "no zero length after whole fragments":
	case n < 0x80:
		b = append(b, byte(n))
	default:
		b = append(b, 0x80|byte(n>>8), byte(n))
	}
	return append(b, value...)
}

// received is an IE with its value unread.
type received struct {
	id, criticality int
	value           octets
}

// per reads one initiating message, and writes it again (clause 10 of TS 38.413 and TS 36.413).
func (planted bug) per(m perMessage) func([]byte) Answer {
	return func(b []byte) Answer {
		r := octets(b)
		if kind, procedure := r.count(1)>>5, r.count(1); kind != 0 || procedure != m.procedure {
			panic(unknownMessage{})
		}
		r.take(1)
		r = planted.open(&r)
		extensionBit := r.count(1) >> 7
		refuseIf(planted == "extension bit refused" && extensionBit == 1, "extension")
		var all []received
		for range r.count(2) {
			id, criticality := r.count(2), r.count(1)
			refuseIf(planted == "padding refused" && criticality&0x3f != 0, "padding")
			all = append(all, received{id, criticality >> 6, planted.open(&r)})
		}
		a := valueOf(planted.perValue(m, all))
		a.Encoded = planted.perEncoding(m, all)
		return a
	}
}

func (planted bug) perValue(m perMessage, all []received) object {
	const reject = 0
	value, seen := object{}, map[int]bool{}
	for _, ie := range all {
		refuseIf(seen[ie.id] && planted != "repeated IE accepted", "repeated")
		seen[ie.id] = true
		i := slices.IndexFunc(m.ies, func(known perIE) bool { return known.id == ie.id })
		switch {
		case i < 0:
			refuseIf(ie.criticality == reject && planted != "criticality reject ignored" || planted == "unknown IE drops the message", "unknown")
		case m.ies[i].lengthBits > 0:
			size := ie.value.count(1)>>(8-m.ies[i].lengthBits) + 1
			n := ie.value.number(size)
			if planted == "AMF UE NGAP ID cut to 32 bits" {
				n = uint64(uint32(n))
			}
			value[m.ies[i].key] = n
		case m.ies[i].key != "":
			value[m.ies[i].key] = hex.EncodeToString(planted.open(&ie.value))
		}
	}
	for _, known := range m.ies {
		refuseIf(known.isMandatory && !seen[known.id] && (!known.isIgnored || planted == "missing IE of criticality ignore refused"), "missing")
	}
	return value
}

func (planted bug) perEncoding(m perMessage, all []received) []byte {
	const ignore = 0x40
	if planted == "IEs sent sorted by id" {
		slices.SortFunc(all, func(a, b received) int { return a.id - b.id })
	}
	body := []byte{0, 0, byte(len(all))}
	for _, ie := range all {
		if planted == "every IE sent with criticality reject" {
			ie.criticality = 0
		}
		body = planted.appendOpen(append(body, byte(ie.id>>8), byte(ie.id), byte(ie.criticality<<6)), ie.value)
	}
	return planted.appendOpen([]byte{0, byte(m.procedure), ignore}, body)
}
