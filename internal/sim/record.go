package sim

import (
	"bytes"
	"fmt"
	"net/netip"
	"time"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// A Record is one message as it was sent.
type Record struct {
	Phase               string
	At                  time.Duration
	From, To            Role
	Source, Destination netip.Addr
	// Protocol is "nsmf", or the name of a codec's package.
	Protocol string
	Octets   []byte
	// Message is what Octets decode to.
	Message Message
	Lost    bool
}

// Record adds to the trace, with the phase, the time and any address that r lacks.
func (w *World) Record(r Record) {
	if w.NoTrace {
		return
	}
	r.Phase, r.At = w.Phase, w.now
	if !r.Destination.IsValid() {
		r.Destination = w.Plan[r.To].Towards(w.Plan[r.From].Primary())
	}
	if !r.Destination.IsValid() {
		r.Destination = w.Plan[r.To].Primary()
	}
	if !r.Source.IsValid() {
		r.Source = w.Plan[r.From].Towards(r.Destination)
	}
	w.Trace = append(w.Trace, r)
}

// RecordPacket is Record for GTP-U, of which r has only the octets.
func (w *World) RecordPacket(r Record) {
	m, err := gtpu.Unmarshal(r.Octets)
	if err != nil {
		w.fail("a packet from the %v: %w", r.From, err)
		return
	}
	r.Protocol, r.Octets, r.Message = "gtpu", bytes.Clone(r.Octets), m
	w.Record(r)
}

// transcode encodes m and decodes it again.
func transcode(m Message) (protocol string, octets []byte, received Message, err error) {
	if body, ok := m.(*Nsmf); ok {
		return "nsmf", body.Content, new(*body), nil
	}
	encodable, ok := m.(codec.Message)
	if !ok {
		return "", nil, nil, fmt.Errorf("%T is of no protocol", m)
	}
	if octets, err = encodable.MarshalBinary(); err != nil {
		return "", nil, nil, err
	}
	switch m.(type) {
	case ngap.Message:
		protocol = "ngap"
		received, err = ngap.Unmarshal(octets)
	case s1ap.Message:
		protocol = "s1ap"
		received, err = s1ap.Unmarshal(octets)
	case gtpv2.Message:
		protocol = "gtpv2"
		received, err = gtpv2.Unmarshal(octets)
	case pfcp.Message:
		protocol = "pfcp"
		received, err = pfcp.Unmarshal(octets)
	}
	return protocol, octets, received, err
}
