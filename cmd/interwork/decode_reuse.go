package main

import (
	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// decoders reads messages into memory that it reuses. Each protocol has its
// own, so the readings of the same octets by several can be compared.
type decoders struct {
	ngap  ngap.Decoder
	s1ap  s1ap.Decoder
	gtpv2 gtpv2.Decoder
	pfcp  pfcp.Decoder
}

// readAs is the function of that name, but a message lasts only until the next of its protocol.
func (d *decoders) readAs(name capture.Protocol, b []byte) datagram {
	var m codec.Message
	var err error
	switch {
	case name == capture.NGAP:
		m, err = d.ngap.Decode(b)
	case name == capture.S1AP:
		m, err = d.s1ap.Decode(b)
	case name == capture.GTPv2 && isOneGTPv2Message(b):
		m, err = d.gtpv2.Decode(b)
	case name == capture.PFCP && isOnePFCPMessage(b):
		m, err = d.pfcp.Decode(b)
	default:
		// The messages of one datagram must last together, and GTP-U has no Decoder.
		return readAs(name, b)
	}
	return datagram{name, []reading{{m, err}}}
}

func isOneGTPv2Message(b []byte) bool {
	v, err := gtpv2.Parse(b)
	return err == nil && !v.Piggybacking() && len(v.Rest()) == 0
}

func isOnePFCPMessage(b []byte) bool {
	v, err := pfcp.Parse(b)
	return err == nil && !v.FollowOn() && len(v.Rest()) == 0
}
