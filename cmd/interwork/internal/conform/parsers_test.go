package conform

import (
	"encoding/hex"
	"fmt"
	"math/bits"
	"net/netip"
	"time"
)

// Small parsers, written from the specifications and sharing nothing with the
// codecs. Each knows a few messages and gives part of their value. Each has
// bugs that can be switched on, one at a time.

// bug is the one that is planted, or "".
type bug string

// refusal and unknownMessage are what the parsers panic with.
type (
	refusal        string
	unknownMessage struct{}
)

func refuseIf(isFault bool, fault string) {
	if isFault {
		panic(refusal(fault))
	}
}

// answering makes a parser of a function that panics to refuse.
func answering(read func([]byte) Answer) parser {
	return func(b []byte) (a Answer) {
		defer func() {
			switch cause := recover().(type) {
			case nil:
			case refusal:
				a = Answer{Error: string(cause)}
			case unknownMessage:
				a = Answer{Skip: true}
			default:
				panic(cause)
			}
		}()
		return read(b)
	}
}

func valueOf(value object) Answer { return Answer{Value: []byte(textOf(value))} }

// octets is what is left to read.
type octets []byte

func (o *octets) take(n int) octets {
	refuseIf(n < 0 || n > len(*o), "too short")
	taken := (*o)[:n]
	*o = (*o)[n:]
	return taken
}

func (o *octets) number(size int) (n uint64) {
	for _, octet := range o.take(size) {
		n = n<<8 | uint64(octet)
	}
	return n
}

func (o *octets) count(size int) int { return int(o.number(size)) }

// gtpu reads G-PDU and Supported Extension Headers Notification (TS 29.281).
func (planted bug) gtpu(b []byte) Answer {
	const e, s, pn, gpdu, notification = 4, 2, 1, 255, 31
	r := octets(b)
	flags, kind, length := r.count(1), r.count(1), r.count(2)
	value := object{"teid": r.number(4)}
	refuseIf(flags>>4 != 3, "version")
	refuseIf(planted == "spare bit refused" && flags&8 != 0, "spare bit")
	if kind != gpdu && kind != notification {
		panic(unknownMessage{})
	}
	switch planted {
	case "Length counts the first 8 octets":
		length -= 8
	case "Length not checked":
		length = min(length, len(r))
	}
	r = r.take(length)
	hasFields := flags&(e|s|pn) != 0
	if planted == "PN alone adds no octets" {
		hasFields = flags&(e|s) != 0
	}
	if hasFields {
		sequence, _, next := r.number(2), r.number(1), r.count(1)
		if flags&s != 0 || planted == "sequence number read without S" {
			value["sequenceNumber"] = sequence
		}
		if flags&e != 0 || planted == "next type read without E" {
			value["extensions"] = planted.extensionHeaders(&r, next)
		}
	}
	if kind == gpdu {
		value["payload"] = hex.EncodeToString(r)
	} else {
		value["extensionHeaderTypeList"] = planted.typeList(r)
	}
	return valueOf(value)
}

func (planted bug) extensionHeaders(r *octets, kind int) (items array) {
	const container = 0x85
	for kind != 0 {
		content, item := r.take(4*r.count(1)-2), object{}
		refuseIf(planted == "unknown extension header refused" && kind == 0x3f, "unknown header")
		if kind == container && content[0]>>4 <= 1 {
			direction, qfi := "downlinkPDUSession", content[1]&0x3f
			if content[0]>>4 == 1 && planted != "container of the wrong direction" {
				direction = "uplinkPDUSession"
			}
			if planted == "RQI read into the QFI" {
				qfi = content[1] & 0x7f
			}
			item[direction] = object{"qfi": qfi}
		}
		items, kind = append(items, item), r.count(1)
	}
	return items
}

func (planted bug) typeList(r octets) (types []int) {
	const list = 141
	isFound := false
	for len(r) > 0 {
		kind, lengthSize := r.count(1), 2
		if kind == list && planted != "type list with a two-octet length" {
			lengthSize = 1
		}
		if content := r.take(r.count(lengthSize)); kind == list && !isFound {
			for isFound = true; len(content) > 0; {
				types = append(types, content.count(1))
			}
		}
	}
	refuseIf(!isFound, "no list")
	return types
}

// ies has the values of the IEs of GTPv2-C or PFCP. In the first, a key is the type and then the instance, as in 0x5701.
type ies struct {
	planted bug
	values  map[int][]octets
}

// optional reads the first IE of a key into a member, unless the IE is faulty.
func (all ies) optional(value object, member string, key int, read func(octets) tree) {
	if len(all.values[key]) == 0 {
		return
	}
	a := answering(func([]byte) Answer {
		value[member] = read(all.mandatory(key))
		return Answer{}
	})(nil)
	refuseIf(a.Error != "" && all.planted == "faulty optional IE sinks the message", a.Error)
}

func (all ies) mandatory(key int) octets {
	list := all.values[key]
	refuseIf(len(list) == 0, "missing")
	if all.planted == "last repetition kept" {
		return list[len(list)-1]
	}
	return list[0]
}

// list reads every IE of a key, of which there must be one.
func (all ies) list(key int, read func(octets) tree) (items array) {
	all.mandatory(key)
	for _, v := range all.values[key] {
		if items = append(items, read(v)); all.planted == "only one item survives" {
			break
		}
	}
	return items
}

func (planted bug) gtpv2IEs(r octets) ies {
	all := ies{planted, map[int][]octets{}}
	for len(r) > 0 {
		kind, length, instance := r.count(1), r.count(2), r.count(1)
		switch planted {
		case "spare bits read into the instance":
		case "instance ignored":
			instance = 0
		default:
			instance &= 0xf
		}
		switch {
		case planted == "length of one octet":
			length &= 0xff
		case planted == "IE length not checked":
			length = min(length, len(r))
		case planted == "stops at an unknown IE" && kind >= 240 && kind < 255:
			return all
		}
		all.values[kind<<8|instance] = append(all.values[kind<<8|instance], r.take(length))
	}
	return all
}

// gtpv2 reads Create Session Request and Response, and Forward Relocation Request (TS 29.274).
func (planted bug) gtpv2(b []byte) Answer {
	r := octets(b)
	flags, kind := r.count(1), r.count(1)
	read := map[int]func(ies, object){32: planted.createSession, 33: planted.sessionCreated, 133: planted.relocation}[kind]
	if read == nil {
		panic(unknownMessage{})
	}
	refuseIf(flags>>5 != 2 || r.count(2) != len(r), "version or length")
	value := object{"header": object{"teid": r.number(4), "sequenceNumber": r.number(4) >> 8}}
	read(planted.gtpv2IEs(r), value)
	return valueOf(value)
}

func (planted bug) createSession(all ies, value object) {
	const servingNetwork, ratType, apn, uli, paa, bearerContext = 83 << 8, 82 << 8, 71 << 8, 86 << 8, 79 << 8, 93 << 8
	all.mandatory(ratType)
	if planted != "mandatory IE not demanded" {
		all.mandatory(apn)
	}
	if planted == "conditional IE demanded" {
		all.mandatory(servingNetwork)
	}
	value["senderFTEID"] = planted.fteid(all.mandatory(87 << 8))
	all.optional(value, "servingNetwork", servingNetwork, func(v octets) tree { return planted.plmn(v.take(3)) })
	all.optional(value, "uli", uli, planted.uli)
	all.optional(value, "paa", paa, func(v octets) tree {
		if pdnType := v.count(1) & 7; pdnType != 2 && pdnType != 3 {
			return object{}
		}
		length := v.count(1)
		if planted == "prefix length in octets" {
			length /= 8
		}
		return object{"ipv6": fmt.Sprintf("%v/%d", netip.AddrFrom16([16]byte(v.take(16))), length)}
	})
	value["bearerContexts"] = all.list(bearerContext, planted.bearerContext)
}

func (planted bug) bearerContext(v octets) tree {
	all := planted.gtpv2IEs(v)
	ebi, qos := all.mandatory(73<<8), all.mandatory(80<<8)
	refuseIf(len(qos) < 22 || planted == "grown IE refused" && len(qos) > 22, "length of Bearer QoS")
	mayPreempt := qos.take(2)[0]&0x40 == 0
	uplink, mask := qos.number(5), 0x0f
	switch planted {
	case "pre-emption inverted":
		mayPreempt = !mayPreempt
	case "rate cut to 32 bits":
		uplink = uint64(uint32(uplink))
	case "spare bits read into the EBI":
		mask = 0xff
	}
	bearer := object{"ebi": ebi.count(1) & mask, "bearerQoS": object{"arp": object{"mayPreempt": mayPreempt}, "mbr": object{"uplink": uplink}}}
	members := map[int]string{0: "s1uENodeBFTEID", 2: "s5uSGWFTEID", 7: "s11uMMEFTEID"}
	if planted == "instances of another table" {
		members = map[int]string{0: "s1uENodeBFTEID", 1: "s5uSGWFTEID"}
	}
	for instance, member := range members {
		all.optional(bearer, member, 87<<8|instance, planted.fteid)
	}
	return bearer
}

func (planted bug) fteid(v octets) tree {
	flags, teid := v.count(1), v.number(4)
	v.take(flags>>7*4 + flags>>6&1*16)
	if planted == "TEID read as signed" {
		return object{"teid": int32(teid)}
	}
	return object{"teid": teid}
}

func (planted bug) plmn(v octets) tree {
	d := hex.EncodeToString([]byte{bits.RotateLeft8(v[0], 4), bits.RotateLeft8(v[1], 4), bits.RotateLeft8(v[2], 4)})
	mnc := d[4:] + d[3:4]
	switch {
	case d[3] == 'f':
		mnc = d[4:]
	case planted == "MNC in the order of S1AP":
		mnc = d[3:]
	case planted == "MNC 012 becomes 12" && mnc[0] == '0':
		mnc = mnc[1:]
	}
	return d[:3] + "-" + mnc
}

func (planted bug) uli(v octets) tree {
	flags := v.count(1)
	v.take(7*bits.OnesCount(uint(flags&7)) + flags>>3&1*5)
	if flags&0x10 == 0 {
		return object{}
	}
	v.take(3)
	width := 28
	switch planted {
	case "ECI cut to 20 bits":
		width = 20
	case "spare bits read into the ECI":
		width = 32
	}
	return object{"ecgi": object{"eci": v.number(4) & (1<<width - 1)}}
}

func (planted bug) sessionCreated(all ies, _ object) {
	const firstRejection = 64
	if cause := all.mandatory(2 << 8); cause.count(1) < firstRejection || planted == "rejection refused for a missing IE" {
		all.mandatory(93 << 8)
	}
}

func (planted bug) relocation(all ies, value object) {
	const epsContext = 107
	all.mandatory(87 << 8)
	hasContext := false
	for kind := 103; kind <= 108; kind++ {
		hasContext = hasContext || all.values[kind<<8] != nil
	}
	refuseIf(!hasContext, "no MM Context")
	if all.values[epsContext<<8] == nil {
		return
	}
	v := all.mandatory(epsContext << 8)
	v.take(3)
	downlink := v.number(3)
	if planted == "16-bit NAS count" {
		downlink &= 0xffff
	}
	value["mmContext"] = object{"eps": object{"downlinkCount": downlink}}
}

func (planted bug) pfcpIEs(r octets) ies {
	all := ies{planted, map[int][]octets{}}
	for len(r) > 0 {
		kind := r.count(2)
		if planted == "top bit of the type dropped" {
			kind &= 0x7fff
		}
		all.values[kind] = append(all.values[kind], r.take(r.count(2)))
	}
	return all
}

// pfcp reads Heartbeat Response and Session Establishment Request (TS 29.244).
func (planted bug) pfcp(b []byte) Answer {
	const heartbeatResponse, establishment = 2, 50
	r := octets(b)
	flags, kind := r.count(1), r.count(1)
	if kind != heartbeatResponse && kind != establishment {
		panic(unknownMessage{})
	}
	refuseIf(flags>>5 != 1 && planted != "version not checked" || r.count(2) != len(r), "version or length")
	header := object{"seid": r.number(flags & 1 * 8), "sequenceNumber": r.number(4) >> 8}
	all := planted.pfcpIEs(r)
	if kind == heartbeatResponse {
		return valueOf(object{"header": header, "recoveryTimeStamp": planted.timeStamp(all.mandatory(96))})
	}
	all.mandatory(60)
	all.mandatory(57)
	return valueOf(object{"header": header, "createPDRs": all.list(1, planted.pdr), "createFARs": all.list(3, planted.far)})
}

func (planted bug) timeStamp(v octets) tree {
	const from1900 = 2208988800
	seconds := int64(v.number(4))
	if seconds < 1<<31 && planted != "time does not wrap in 2036" {
		seconds += 1 << 32
	}
	if planted != "time counted from 1970" {
		seconds -= from1900
	}
	return time.Unix(seconds, 0).UTC().Format(time.RFC3339)
}

func (planted bug) pdr(v octets) tree {
	all := planted.pfcpIEs(v)
	id := all.mandatory(56)
	planted.pfcpIEs(all.mandatory(2)).mandatory(20)
	pdr := object{"pdrID": id.number(2)}
	for _, removal := range all.values[95] {
		refuseIf(planted == "Outer Header Removal of one octet only" && len(removal) > 1, "length")
	}
	all.optional(pdr, "outerHeaderRemoval", 95, func(v octets) tree {
		v.take(1)
		return object{"pduSessionContainer": len(v) > 0 && v[0]&1 != 0 && planted != "second octet of Outer Header Removal ignored"}
	})
	return pdr
}

func (planted bug) far(v octets) tree {
	all := planted.pfcpIEs(v)
	id, action := all.mandatory(108), all.mandatory(44)
	refuseIf(planted == "Apply Action of two octets only" && len(action) != 2, "length")
	return object{"farID": id.number(4), "applyAction": object{"forw": action.count(1)&2 != 0}}
}
