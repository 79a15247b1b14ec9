package nas

import (
	"cmp"
	"net/netip"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

const ruleName = "IPFilterRule"

// ParseIPFilterRule returns the packet filters for the flow description of a PCC rule
// or of a PFCP SDF filter (TS 29.212 5.4.2, RFC 6733 4.3.1), such as
//
//	permit out 17 from 198.51.100.0/24 5004-5005 to assigned
//
// The source is the remote end and the destination is the UE, whichever way the packets
// go. direction says that, and has the numbers of Flow-Direction, whose 0 counts as
// bidirectional. A rule with "in", as an application function sends, has the ends the
// other way round, and with a direction of 0 is for the uplink.
//
// There is one filter, with ID 1, unless the rule has lists of ports, which take one for
// each pair. A rule that matches everything gives MatchAll, or for the downlink alone,
// where that is not allowed, a traffic class with an empty mask. "deny", "!" and options
// are errors of kind mapping.ErrUnmappable.
func ParseIPFilterRule(rule string, direction Direction) ([]PacketFilter, error) {
	p := ruleParser{rest: rule, size: len(rule)}
	filters := p.parse(direction)
	if p.fault != nil {
		return nil, root(p.fault, ruleName)
	}
	return filters, nil
}

// ruleParser reads a rule word by word, and keeps its first fault.
type ruleParser struct {
	fault *codec.Error
	rest  string
	size  int
	// wordAt is the offset of the word that was read last.
	wordAt int
}

// ruleEnd is the source or the destination of a rule.
type ruleEnd struct {
	address netip.Prefix
	// ports has one nil entry if the rule names none.
	ports []*PortRange
}

const blanks = " \t\r\n"

func (p *ruleParser) peek() string {
	word := strings.TrimLeft(p.rest, blanks)
	if end := strings.IndexAny(word, blanks); end >= 0 {
		return word[:end]
	}
	return word
}

// next returns "" at the end of the rule.
func (p *ruleParser) next() string {
	word := p.peek()
	p.rest = strings.TrimLeft(p.rest, blanks)
	p.wordAt = p.size - len(p.rest)
	p.rest = p.rest[len(word):]
	return word
}

func (p *ruleParser) check(e *codec.Error) { p.fault = cmp.Or(p.fault, e) }

// fail records a fault in the word that was read last.
func (p *ruleParser) fail(e *codec.Error) {
	e.Offset = p.wordAt
	p.check(e)
}

func (p *ruleParser) want(field, word, wanted string) {
	p.fail(invalid(field, "%.64q: want %s", word, wanted))
}

func (p *ruleParser) keyword(field, keyword string) {
	if word := p.next(); word != keyword {
		p.want(field, word, keyword)
	}
}

func (p *ruleParser) parse(direction Direction) []PacketFilter {
	p.check(atMost("Direction", direction, Bidirectional))
	if p.peek() == "deny" {
		p.next()
		p.fail(unmappable("Action", "a packet filter cannot deny"))
	}
	p.keyword("Action", "permit")
	fromUE := p.sense(direction)
	protocol := p.protocol()
	p.keyword("Source", "from")
	source := p.end("Source", fromUE)
	p.keyword("Destination", "to")
	destination := p.end("Destination", !fromUE)
	if !sameFamily(source.address, destination.address) {
		p.fail(invalid("Destination", "its address is not of the family of %v", source.address))
	}
	if option := p.next(); option != "" {
		p.fail(unmappable("Options", "a packet filter has nothing like %.64q", option))
	}
	if pairs := len(source.ports) * len(destination.ports); pairs > maxFilters {
		p.check(fault.At(p.size, codec.ErrLimit, "the lists of ports need at least %d filters, and a QoS rule holds %d", pairs, maxFilters))
	}
	if p.fault != nil {
		return nil
	}
	if fromUE {
		return filtersBetween(destination, source, protocol, cmp.Or(direction, UplinkOnly))
	}
	return filtersBetween(source, destination, protocol, cmp.Or(direction, Bidirectional))
}

func sameFamily(p, q netip.Prefix) bool {
	return !p.IsValid() || !q.IsValid() || p.Addr().Is4() == q.Addr().Is4()
}

// sense reports whether the rule's source is the UE.
func (p *ruleParser) sense(direction Direction) (fromUE bool) {
	switch word := p.next(); {
	case word == "in" && direction == DownlinkOnly:
		p.want("Direction", word, "out, for a downlink filter")
	case word == "in":
		return true
	case word != "out":
		p.want("Direction", word, "out or in")
	}
	return false
}

// protocol returns nil for any. Some policy servers write the two commonest by name.
func (p *ruleParser) protocol() *uint8 {
	word := p.next()
	switch word {
	case "ip":
		return nil
	case "tcp":
		return new(uint8(protocolTCP))
	case "udp":
		return new(uint8(protocolUDP))
	}
	number, err := strconv.ParseUint(word, 10, 8)
	if err != nil {
		p.want("Protocol", word, "ip or a number up to 255")
	}
	return new(uint8(number))
}

func (p *ruleParser) end(field string, isUE bool) ruleEnd {
	end := ruleEnd{address: p.address(field, isUE), ports: []*PortRange{nil}}
	if word := p.peek(); word != "" && word[0] >= '0' && word[0] <= '9' {
		end.ports = p.ports(field)
	}
	return end
}

// address returns the zero prefix for any address. It clears the bits beyond a mask.
func (p *ruleParser) address(field string, isUE bool) netip.Prefix {
	word := p.next()
	switch {
	case word == "any", word == "assigned" && isUE:
		return netip.Prefix{}
	case word == "assigned":
		p.fail(unmappable(field, "a packet filter cannot name the UE's address as the remote one"))
	case strings.HasPrefix(word, "!"):
		p.fail(unmappable(field, "a packet filter cannot invert an address"))
	}
	if address, err := netip.ParseAddr(word); err == nil && address.Zone() == "" {
		return netip.PrefixFrom(address, address.BitLen())
	}
	prefix, err := netip.ParsePrefix(word)
	if err != nil {
		p.want(field, word, "any, assigned, an address or a prefix")
	}
	return prefix.Masked()
}

func (p *ruleParser) ports(field string) (list []*PortRange) {
	for item := range strings.SplitSeq(p.next(), ",") {
		first, last, isRange := strings.Cut(item, "-")
		if !isRange {
			last = first
		}
		low, lowErr := strconv.ParseUint(first, 10, 16)
		high, highErr := strconv.ParseUint(last, 10, 16)
		if lowErr != nil || highErr != nil || low > high {
			p.want(field, item, "a port, or a rising range of them")
			return nil
		}
		if len(list) > maxFilters { // enough to be refused, and no product can overflow
			break
		}
		list = append(list, &PortRange{uint16(low), uint16(high)})
	}
	return list
}

func filtersBetween(remote, local ruleEnd, protocol *uint8, direction Direction) (filters []PacketFilter) {
	for _, remotePorts := range remote.ports {
		for _, localPorts := range local.ports {
			f := PacketFilter{
				ID: uint8(len(filters) + 1), Direction: direction, Protocol: protocol,
				RemoteAddress: remote.address, RemotePorts: remotePorts, LocalAddress: local.address, LocalPorts: localPorts,
			}
			switch {
			case f.hasIP():
			case direction == DownlinkOnly:
				f.TrafficClass = &TrafficClass{}
			default:
				f.MatchAll = true
			}
			filters = append(filters, f)
		}
	}
	return filters
}

// IPFilterRule returns the filter as a flow description, which is always "permit out"
// from the remote end to the UE (TS 29.212 5.4.2). The direction travels beside it.
//
// A component that the text cannot hold is an error of kind mapping.ErrUnmappable. The
// SPI, traffic class and flow label have fields of their own in a PCC rule and in an
// SDF filter: copy them there, and clear them in f.
func (f PacketFilter) IPFilterRule() (string, error) {
	const name = "PacketFilter"
	if e := f.checkComponents(); e != nil {
		return "", root(e, name)
	}
	remote, remoteFault := prefixOf("RemoteMask", f.RemoteAddress, f.RemoteMask)
	local, localFault := prefixOf("LocalMask", f.LocalAddress, f.LocalMask)
	if e := cmp.Or(remoteFault, localFault, f.checkFitsText()); e != nil {
		return "", root(e, name)
	}
	protocol := "ip"
	if f.Protocol != nil {
		protocol = strconv.Itoa(int(*f.Protocol))
	}
	return "permit out " + protocol + " from " + endText(remote, "any", f.RemotePorts) + " to " + endText(local, "assigned", f.LocalPorts), nil
}

func (f *PacketFilter) checkFitsText() *codec.Error {
	const beside = "it travels beside the flow description, not in it"
	switch {
	case f.SPI != nil:
		return unmappable("SPI", beside)
	case f.TrafficClass != nil && f.TrafficClass.Mask != 0:
		return unmappable("TrafficClass", beside)
	case f.FlowLabel != nil:
		return unmappable("FlowLabel", beside)
	case len(f.Media) > 0:
		return unmappable("Media", beside)
	case f.hasEthernet():
		return unmappable("", "a flow description has no Ethernet components")
	case !sameFamily(f.RemoteAddress, f.LocalAddress):
		return invalid("LocalAddress", "it is not of the family of %v", f.RemoteAddress)
	}
	return nil
}

// prefixOf folds a mask into its address.
func prefixOf(field string, address netip.Prefix, mask netip.Addr) (netip.Prefix, *codec.Error) {
	if !mask.IsValid() {
		return address.Masked(), nil
	}
	length, contiguous := prefixLength(mask)
	if !contiguous {
		return netip.Prefix{}, unmappable(field, "%v has gaps", mask)
	}
	return netip.PrefixFrom(address.Addr(), length).Masked(), nil
}

func endText(address netip.Prefix, absent string, ports *PortRange) string {
	text := absent
	switch {
	case address.IsSingleIP():
		text = address.Addr().String()
	case address.IsValid():
		text = address.String()
	}
	if ports == nil {
		return text
	}
	text += " " + strconv.Itoa(int(ports.Low))
	if ports.High != ports.Low {
		text += "-" + strconv.Itoa(int(ports.High))
	}
	return text
}
