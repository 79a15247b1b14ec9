package fuzz

import (
	"reflect"

	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/gtpu"
)

// userPlane fills a GTP-U message, with the header that TS 29.281 5.1 and 5.2.2 give its type.
func (f *filler) userPlane(m gtpu.Message) {
	teid, sequence := uint32(f.upTo(1<<32-1)), gtpu.Some(uint16(f.upTo(1<<16-1)))
	switch m := m.(type) {
	case *gtpu.GPDU:
		f.gpdu(m)
		if m.TEID = max(teid, 1); f.wants() {
			m.SequenceNumber = sequence
		}
	case *gtpu.EndMarker:
		m.TEID, m.Extensions = max(teid, 1), f.extension(nil, "DownlinkPDUSession")
	case *gtpu.TunnelStatus:
		m.TEID, m.TunnelStatusInformation.StartPauseOfCharging = max(teid, 1), f.RandBool()
	case *gtpu.EchoRequest:
		m.SequenceNumber = sequence
	case *gtpu.EchoResponse:
		m.SequenceNumber = sequence
	case *gtpu.ErrorIndication:
		m.SequenceNumber, m.Extensions = sequence, f.extension(nil, "UDPPort")
		m.TEIDDataI, m.PeerAddress = teid, f.address("")
	case *gtpu.SupportedExtensionHeadersNotification:
		m.SequenceNumber = sequence
		for _, t := range f.octets(f.size(schema.Range{Min: 1, Max: 255})) {
			m.ExtensionHeaderTypeList = append(m.ExtensionHeaderTypeList, gtpu.ExtensionType(max(t, 1)))
		}
	}
	for _, name := range []string{"RecoveryTimeStamp", "PrivateExtensions"} {
		if v := reflect.ValueOf(m).Elem().FieldByName(name); v.IsValid() && f.wants() {
			f.guess(v, name)
		}
	}
}

func (f *filler) gpdu(m *gtpu.GPDU) {
	for _, alternatives := range [][]string{
		{"DownlinkPDUSession", "UplinkPDUSession"},
		{"DownlinkPDUSet"},
		{"PDCPPDUNumber", "LongPDCPPDUNumber", "LegacyLongPDCPPDUNumber"},
		{"ServiceClassIndicator"},
		{"RANContainer", "XwRANContainer", "NRRANContainer"},
	} {
		m.Extensions = f.extension(m.Extensions, pick(f.random, alternatives...))
	}
	alignFlows(m.Extensions)
	if f.wants() {
		m.NPDUNumber = gtpu.Some(uint8(f.upTo(255)))
	}
	// Only with a container may the T-PDU be missing.
	if len(m.Extensions) == 0 || m.Extensions[0].DownlinkPDUSession == nil && m.Extensions[0].UplinkPDUSession == nil || !f.oneIn(4) {
		m.Payload = f.octets(f.size(schema.Range{Min: 1, Max: 1500}))
	}
}

// alignFlows gives a PDU set the flow of the container before it (TS 29.281 5.2.1, note 6).
func alignFlows(chain []gtpu.Extension) {
	if len(chain) < 2 || chain[1].DownlinkPDUSet == nil {
		return
	}
	if session := chain[0].DownlinkPDUSession; session != nil {
		chain[1].DownlinkPDUSet.QFI = session.QFI
	}
	if session := chain[0].UplinkPDUSession; session != nil {
		chain[1].DownlinkPDUSet.QFI = session.QFI
	}
}

// extension may add to list the extension header that is held in a field of that name.
func (f *filler) extension(list []gtpu.Extension, field string) []gtpu.Extension {
	if !f.wants() {
		return list
	}
	sent, received := gtpu.GPDU{Header: gtpu.Header{Extensions: make([]gtpu.Extension, 1)}}, new(gtpu.GPDU)
	f.settle(reflect.ValueOf(&sent.Extensions[0]).Elem().FieldByName(field), field, func() error {
		if set := sent.Extensions[0].DownlinkPDUSet; set != nil {
			// The third form is only for stored JSON.
			set.Form = pick(f.random, gtpu.PDUSetCurrent, gtpu.PDUSetEarlierType)
		}
		b, err := sent.MarshalBinary()
		if err != nil {
			return below(err, field)
		}
		return received.UnmarshalBinary(b)
	})
	return append(list, received.Extensions...)
}
