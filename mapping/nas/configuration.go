package nas

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// ConfigurationRequest is what a UE commonly asks for in its protocol configuration
// options (TS 24.008 10.5.6.3). It is a view of UplinkPCO.Other.
type ConfigurationRequest struct {
	DNSIPv4         bool `json:"dnsIPv4,omitzero"`
	DNSIPv6         bool `json:"dnsIPv6,omitzero"`
	PCSCFIPv4       bool `json:"pcscfIPv4,omitzero"`
	PCSCFIPv6       bool `json:"pcscfIPv6,omitzero"`
	IPv4MTU         bool `json:"ipv4MTU,omitzero"`
	NonIPMTU        bool `json:"nonIPMTU,omitzero"`
	EthernetMTU     bool `json:"ethernetMTU,omitzero"`
	UnstructuredMTU bool `json:"unstructuredMTU,omitzero"`
	PPP
}

// Configuration is what the network commonly gives a UE in its protocol configuration
// options. It is a view of DownlinkPCO.Other.
type Configuration struct {
	// DNS and PCSCF have addresses of either family, the preferred ones first.
	DNS   []netip.Addr `json:"dns,omitempty"`
	PCSCF []netip.Addr `json:"pcscf,omitempty"`
	// An MTU counts octets, and is not sent if it is zero.
	IPv4MTU         uint16 `json:"ipv4MTU,omitzero"`
	NonIPMTU        uint16 `json:"nonIPMTU,omitzero"`
	EthernetMTU     uint16 `json:"ethernetMTU,omitzero"`
	UnstructuredMTU uint16 `json:"unstructuredMTU,omitzero"`
	PPP
}

// Each of these identifiers is a request from the UE, and a value from the network.
const (
	containerPCSCFIPv6       = 0x0001
	containerDNSIPv6         = 0x0003
	containerPCSCFIPv4       = 0x000c
	containerDNSIPv4         = 0x000d
	containerIPv4MTU         = 0x0010
	containerNonIPMTU        = 0x0015
	containerEthernetMTU     = 0x0020
	containerUnstructuredMTU = 0x0021
)

// slot ties a container to its field.
type slot[T any] struct {
	id    uint16
	value *T
}

func (c *ConfigurationRequest) slots() []slot[bool] {
	return []slot[bool]{
		{containerPCSCFIPv6, &c.PCSCFIPv6}, {containerDNSIPv6, &c.DNSIPv6},
		{containerPCSCFIPv4, &c.PCSCFIPv4}, {containerDNSIPv4, &c.DNSIPv4},
		{containerIPv4MTU, &c.IPv4MTU}, {containerNonIPMTU, &c.NonIPMTU},
		{containerEthernetMTU, &c.EthernetMTU}, {containerUnstructuredMTU, &c.UnstructuredMTU},
	}
}

func (c *Configuration) mtus() []slot[uint16] {
	return []slot[uint16]{
		{containerIPv4MTU, &c.IPv4MTU}, {containerNonIPMTU, &c.NonIPMTU},
		{containerEthernetMTU, &c.EthernetMTU}, {containerUnstructuredMTU, &c.UnstructuredMTU},
	}
}

// find returns nil if no slot has that identifier.
func find[T any](slots []slot[T], id uint16) *T {
	if i := slices.IndexFunc(slots, func(s slot[T]) bool { return s.id == id }); i >= 0 {
		return slots[i].value
	}
	return nil
}

// Request returns the common units of Other. It passes over a faulty one, which
// [UplinkPCO.Check] reports.
func (p UplinkPCO) Request() ConfigurationRequest {
	request, _ := p.request()
	return request
}

func (p *UplinkPCO) request() (request ConfigurationRequest, skipped *codec.Error) {
	skipped = readUnits(p.Other, func(r *reader, id uint16) {
		if asked := find(request.slots(), id); asked != nil {
			*asked = true
		}
		request.readUnit(r, id)
	})
	return request, skipped
}

// SetRequest puts request in Other, in place of the common units that were there.
// On an error p is as it was.
func (p *UplinkPCO) SetRequest(request ConfigurationRequest) error {
	var units unitList
	request.addTo(&units)
	for _, s := range request.slots() {
		if *s.value {
			units.add(s.id, func(*writer) {})
		}
	}
	return root(units.replaceIn(&p.Other), "ConfigurationRequest")
}

// Configuration returns the common units of Other. It passes over a faulty one, which
// [DownlinkPCO.Check] reports. Of two values for one MTU the first counts.
func (p DownlinkPCO) Configuration() Configuration {
	c, _ := p.configuration()
	return c
}

func (p *DownlinkPCO) configuration() (c Configuration, skipped *codec.Error) {
	const ipv4Size, ipv6Size = 4, 16
	skipped = readUnits(p.Other, func(r *reader, id uint16) {
		switch id {
		case containerDNSIPv4:
			readServer(r, &c.DNS, ipv4Size)
		case containerDNSIPv6:
			readServer(r, &c.DNS, ipv6Size)
		case containerPCSCFIPv4:
			readServer(r, &c.PCSCF, ipv4Size)
		case containerPCSCFIPv6:
			readServer(r, &c.PCSCF, ipv6Size)
		}
		if mtu := find(c.mtus(), id); mtu != nil {
			readMTU(r, mtu)
		}
		c.readUnit(r, id)
	})
	return c, skipped
}

func readServer(r *reader, servers *[]netip.Addr, size int) {
	r.failAt(0, countWithin("Contents", r.Left(), size, size))
	address := r.Addr("", size).Unmap()
	r.failAt(0, checkServer(address))
	if !r.Failed() {
		*servers = append(*servers, address)
	}
}

func checkServer(address netip.Addr) *codec.Error {
	if !address.IsValid() || address.IsUnspecified() {
		return invalid("", "%v is not the address of a server", address)
	}
	return nil
}

// readMTU takes only two octets: a receiver ignores any other length.
func readMTU(r *reader, mtu *uint16) {
	const size = 2
	r.failAt(0, countWithin("Contents", r.Left(), size, size))
	if *mtu == 0 {
		*mtu = r.Uint16("")
	}
}

// SetConfiguration puts c in Other, in place of the common units that were there. On
// an error p is as it was.
func (p *DownlinkPCO) SetConfiguration(c Configuration) error {
	var units unitList
	c.addTo(&units)
	units.addServers("DNS", c.DNS, containerDNSIPv4, containerDNSIPv6)
	units.addServers("PCSCF", c.PCSCF, containerPCSCFIPv4, containerPCSCFIPv6)
	for _, s := range c.mtus() {
		if *s.value != 0 {
			units.add(s.id, func(w *writer) { w.Uint16(*s.value) })
		}
	}
	return root(units.replaceIn(&p.Other), "Configuration")
}

// For returns the part of c that a UE has asked for. Its IPCP packets are the answers to
// the UE's: the first two IPv4 addresses of DNS are offered, and any other option is
// rejected. PAP and CHAP stay as they are, since the verdict is the caller's.
func (c Configuration) For(request ConfigurationRequest) Configuration {
	c.IPCP = nil
	for _, packet := range request.IPCP {
		if packet.Code == IPCPRequest {
			c.IPCP = append(c.IPCP, packet.answers(ofFamilies(c.DNS, true, false))...)
		}
	}
	c.DNS = ofFamilies(c.DNS, request.DNSIPv4, request.DNSIPv6)
	c.PCSCF = ofFamilies(c.PCSCF, request.PCSCFIPv4, request.PCSCFIPv6)
	for _, s := range c.mtus() {
		if !*find(request.slots(), s.id) {
			*s.value = 0
		}
	}
	return c
}

func ofFamilies(addresses []netip.Addr, ipv4, ipv6 bool) (kept []netip.Addr) {
	for _, address := range addresses {
		address = address.Unmap()
		if ipv4 && address.Is4() || ipv6 && address.Is6() {
			kept = append(kept, address)
		}
	}
	return kept
}

// answers sorts the options of a request into those that are right, those that get
// another value and those that are refused. A PCO allows no second round, so all
// three packets go at once.
func (p IPCP) answers(dns []netip.Addr) []IPCP {
	var offer IPCP
	if len(dns) > 0 {
		offer.PrimaryDNS = dns[0]
	}
	if len(dns) > 1 {
		offer.SecondaryDNS = dns[1]
	}
	ack := IPCP{Code: IPCPAck, ID: p.ID}
	nak := IPCP{Code: IPCPNak, ID: p.ID}
	reject := IPCP{Code: IPCPReject, ID: p.ID, Other: p.Other}
	for _, o := range p.options() {
		switch asked, offered := *o.address, *offer.option(o.code).address; {
		case !asked.IsValid():
		case !offered.IsValid():
			*reject.option(o.code).address = asked
		case offered == asked:
			*ack.option(o.code).address = asked
		default:
			*nak.option(o.code).address = offered
		}
	}
	answers := slices.DeleteFunc([]IPCP{ack, nak, reject}, IPCP.isEmpty)
	if len(answers) == 0 {
		return []IPCP{ack}
	}
	return answers
}

func (p IPCP) isEmpty() bool {
	return len(p.Other) == 0 && !slices.ContainsFunc(p.options(), func(o ipcpOption) bool { return o.address.IsValid() })
}

// readUnits gives read the contents of each unit, and returns the first fault.
func readUnits(units []Container, read func(r *reader, id uint16)) (first *codec.Error) {
	for i, unit := range units {
		r := readerAt(unit.Contents, 0)
		inItem(r, "Other", i, func() { read(r, unit.ID) })
		first = cmp.Or(first, r.fault())
	}
	return first
}

// unitList gathers the units that a view is written as.
type unitList struct {
	writer // for its fault
	units  []Container
}

func (l *unitList) add(id uint16, write func(*writer)) {
	var w writer
	write(&w)
	w.checkSize(0, maxShort)
	l.Fail("", w.fault())
	l.units = append(l.units, Container{ID: id, Contents: w.B})
}

func (l *unitList) addServers(field string, servers []netip.Addr, ipv4, ipv6 uint16) {
	for i, address := range servers {
		address = address.Unmap()
		if e := checkServer(address); e != nil {
			l.Fail("", fault.In(fault.InItem(e, i), field))
		}
		id := ipv6
		if address.Is4() {
			id = ipv4
		}
		l.add(id, func(w *writer) { w.Octets(address.AsSlice()) })
	}
}

// replaceIn puts the units before those of others that no view has.
func (l *unitList) replaceIn(others *[]Container) *codec.Error {
	if l.fault() != nil {
		return l.fault()
	}
	common := new(ConfigurationRequest).slots()
	for _, unit := range *others {
		isPPP := unit.ID == protocolIPCP || unit.ID == protocolPAP || unit.ID == protocolCHAP
		if !isPPP && find(common, unit.ID) == nil {
			l.units = append(l.units, unit)
		}
	}
	*others = l.units
	return nil
}
