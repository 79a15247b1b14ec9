// Package follow tells which UE each message of a capture belongs to, pairs
// requests with their answers, and gathers a UE's messages into episodes. It
// judges nothing: package check does.
//
// Three kinds of evidence tie a message to a UE. The IDs of its context (a
// RAN connection, a control TEID, a SEID, a sequence number) are taken at their
// word. Tunnel endpoints join contexts of different interfaces. Last, a move
// between systems has up to three legs that share no ID at all: the source RAN
// node's, the one between the cores, and the target RAN node's. Each leg starts
// as a UE of its own, and they are paired as late as possible, when all that
// they have in common is known (pair.go). That way one wrong value, or an ID
// that another UE has used before, does not tear a procedure apart.
package follow

import (
	"net/netip"
	"strings"
	"time"

	"github.com/interwork/interwork/codec"
)

// A Place says where in the captures a message is.
type Place struct {
	// File counts the captures from 0.
	File  int
	Frame int64
	Time  time.Time
}

// A Message is what a Tracker is fed.
type Message struct {
	Place
	// Source and Destination are not valid if the capture has no addresses.
	Source, Destination netip.AddrPort
	// Decoded is of any of the five protocols. It is kept, and must not change.
	Decoded codec.Message
	// Octets is the encoded message, which is not kept. If it is nil, Decoded is encoded.
	Octets []byte
	// Damaged says that only a part of the message could be read.
	Damaged bool
}

// An Event is a message with all that is known about it.
type Event struct {
	Place
	Source, Destination netip.AddrPort
	Decoded             codec.Message
	Damaged             bool
	// Protocol is "NGAP", "S1AP", "GTPv2", "PFCP" or "GTP-U".
	Protocol string
	// Order rises with each message fed.
	Order int64
	// From and To are the roles of the two ends, where this message reveals them.
	From, To Role

	// Request is the message that this one answers, and Answer the one that answers it.
	Request, Answer *Event
	// IsRequest says that an answer is due, and IsAnswer that this is one.
	IsRequest, IsAnswer bool
	// Repeats is the first transmission, if this is a retransmission.
	Repeats *Event
	// Duplicate marks a message that was captured twice, and sent once.
	Duplicate bool
	// Retransmissions counts how often the message was sent again.
	Retransmissions int
	// Silence is set once a request is no longer waited for.
	Silence Silence

	// Rejection is the cause, if the message refuses a request as a whole.
	Rejection string
	// Refusals are the parts of a request that the message refuses.
	Refusals []Refusal

	ue      *UE
	hash    uint64
	context key
}

// UE returns the UE that the message belongs to, or nil.
func (e *Event) UE() *UE { return e.ue.root() }

// Name returns the name of the message, without that of its protocol.
func (e *Event) Name() string {
	return strings.TrimPrefix(e.Decoded.MessageName(), e.Protocol+" ")
}

// System returns the one that an NGAP or S1AP message belongs to.
func (e *Event) System() System {
	switch e.Protocol {
	case "NGAP":
		return FiveGS
	case "S1AP":
		return EPS
	}
	return ""
}

// A Refusal is one bearer, session or flow that was not accepted.
type Refusal struct {
	// What is such as "bearer 7" or "PDU session 2 QFI 3".
	What, Cause string
}

// Silence says what the lack of an answer means.
type Silence uint8

// The kinds of Silence.
const (
	// NotSilent is for a request that is answered or still waited for, and for any other message.
	NotSilent Silence = iota
	// Unseen means that the answer may lie outside the capture.
	Unseen
	// Overtaken means that a cancellation, release or reset made the answer needless.
	Overtaken
	// Unanswered means that the capture would hold the answer if there had been one.
	Unanswered
)

// A Role is the part that a node plays.
type Role string

// The roles that messages reveal.
const (
	GNB  Role = "gNB"
	ENB  Role = "eNB"
	AMF  Role = "AMF"
	MME  Role = "MME"
	SGW  Role = "SGW"
	SGWU Role = "SGW-U"
	PGW  Role = "PGW"
	SMF  Role = "SMF"
	UPF  Role = "UPF"
	MSC  Role = "MSC"
	SGSN Role = "SGSN"
)
