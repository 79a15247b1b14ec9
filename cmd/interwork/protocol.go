package main

import (
	"encoding/binary"
	"errors"
	"iter"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// protocol is one codec, seen through what all five have in common.
type protocol struct {
	name  capture.Protocol
	title string
	// read returns at least one reading.
	read func([]byte) []reading
	// frames reports whether the octets have this protocol's header, and as many octets as that calls for.
	frames func([]byte) bool
	// newMessage returns nil for a name that the protocol does not have.
	newMessage func(name string) codec.Message
}

// reading is a message, an error, or both.
type reading struct {
	message codec.Message
	err     error
}

// datagram is all that one line of hex or one payload holds.
type datagram struct {
	protocol capture.Protocol
	messages []reading
}

var protocols = [...]protocol{
	{capture.NGAP, "NGAP", readOne(ngap.Unmarshal), parses(ngap.Parse, perPadding), byName(ngap.NewMessage)},
	{capture.S1AP, "S1AP", readOne(s1ap.Unmarshal), parses(s1ap.Parse, perPadding), byName(s1ap.NewMessage)},
	{capture.GTPv2, "GTPv2", readEach(gtpv2.UnmarshalDatagram), parses(gtpv2.Parse, gtpv2Spare), byName(gtpv2.NewMessage)},
	{capture.PFCP, "PFCP", readEach(pfcp.UnmarshalDatagram), parses(pfcp.Parse, pfcpSpare), byName(pfcp.NewMessage)},
	{capture.GTPU, "GTP-U", readOne(gtpu.Unmarshal), parses(gtpu.Parse, gtpuSpare), byName(gtpu.NewMessage)},
}

func findProtocol(name capture.Protocol) (protocol, error) {
	for _, p := range protocols {
		if p.name == name {
			return p, nil
		}
	}
	return protocol{}, errors.New("not one of ngap, s1ap, gtpv2, pfcp and gtpu")
}

func allProtocols() []capture.Protocol {
	names := make([]capture.Protocol, len(protocols))
	for i, p := range protocols {
		names[i] = p.name
	}
	return names
}

func readAs(name capture.Protocol, b []byte) datagram {
	p, err := findProtocol(name)
	if err != nil {
		return unread(name, err)
	}
	return datagram{name, p.read(b)}
}

func unread(name capture.Protocol, err error) datagram {
	return datagram{name, []reading{{err: err}}}
}

func readOne[M codec.Message](unmarshal func([]byte) (M, error)) func([]byte) []reading {
	return func(b []byte) []reading {
		m, err := unmarshal(b)
		return []reading{{m, err}}
	}
}

func readEach[M codec.Message](unmarshal func([]byte) iter.Seq2[M, error]) func([]byte) []reading {
	return func(b []byte) (all []reading) {
		for m, err := range unmarshal(b) {
			all = append(all, reading{m, err})
		}
		return all
	}
}

// The bits of a header's first four octets that a sender leaves zero. The codecs
// forgive them, but without them each protocol's header could pass for another's.
const (
	perPadding = 0x1f003f00
	gtpv2Spare = 0x03000000
	pfcpSpare  = 0x18000000
	gtpuSpare  = 0x08000000
)

func parses[View any](parse func([]byte) (View, error), zeros uint32) func([]byte) bool {
	return func(b []byte) bool {
		if len(b) < 4 || binary.BigEndian.Uint32(b)&zeros != 0 {
			return false
		}
		_, err := parse(b)
		return err == nil
	}
}

func byName[M codec.Message](newMessage func(string) (M, bool)) func(string) codec.Message {
	return func(name string) codec.Message {
		if m, ok := newMessage(name); ok {
			return m
		}
		return nil
	}
}
