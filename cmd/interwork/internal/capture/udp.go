package capture

import "encoding/binary"

const (
	portSCTPInUDP  = 9899
	portVXLAN      = 4789
	portVXLANLinux = 8472
)

func (d *dissector) udp(r route, b []byte) {
	const header, vxlanHeader, vxlanFlags = 8, 8, 0x08
	if len(b) < header {
		return
	}
	r = r.withPorts(binary.BigEndian.Uint16(b), binary.BigEndian.Uint16(b[2:]))
	length := int(binary.BigEndian.Uint16(b[4:]))
	if length < header { // a jumbogram, or left for the network card
		length = len(b)
	}
	data, missing := take(b[header:], length-header)
	c, port := claimUDP(r, data), r.destination.Port()
	switch {
	case (port == portVXLAN || port == portVXLANLinux) && len(data) > vxlanHeader && data[0] == vxlanFlags:
		d.ethernet(r, data[vxlanHeader:])
	case c.guess && r.hasPort(portSCTPInUDP):
		d.sctp(r, data)
	case len(data)+missing > 0:
		d.deliver(r, c, data, missing)
	}
}
