package transport

import (
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/interwork/interwork/pfcp"
)

// PFCP is an endpoint of PFCP, for a CP or a UP function.
type PFCP = Endpoint[pfcp.Message]

// PFCPConfig describes a PFCP node.
type PFCPConfig struct {
	// Handler gets the peers' requests. If it is nil they are dropped.
	Handler Handler[pfcp.Message]
	// NodeID goes in the rejections that the endpoint makes. It is required.
	NodeID pfcp.NodeID
	// Started is the node's Recovery Time Stamp, for Heartbeat. It is required,
	// and must be the one that the caller puts in other messages, or peers will
	// see a restart.
	Started time.Time

	Options
}

// NewPFCP starts a PFCP endpoint on conn. Unless there is an error, conn is the
// endpoint's from then on, and Close closes it.
func NewPFCP(conn net.PacketConn, config PFCPConfig) (*PFCP, error) {
	if config.NodeID == (pfcp.NodeID{}) || config.Started.IsZero() {
		return nil, errors.New("transport: PFCPConfig needs both NodeID and Started")
	}
	trial := pfcp.AssociationSetupRequest{NodeID: config.NodeID, RecoveryTimeStamp: config.Started}
	if _, err := trial.MarshalBinary(); err != nil {
		return nil, fmt.Errorf("transport: PFCPConfig's NodeID or Started cannot be sent: %w", err)
	}
	return start[pfcp.Message](conn, &pfcpNode{id: config.NodeID, started: config.Started}, config.Handler, config.Options)
}

type pfcpNode struct {
	id      pfcp.NodeID
	started time.Time
}

var pfcpFraming = framing{
	version: 1, moreFlag: 0x04, idFlag: 0x01, idSize: 8,
	sequences:           1 << 24,
	versionNotSupported: uint8(pfcp.MessageTypeVersionNotSupportedResponse),
}

func (*pfcpNode) framing() *framing { return &pfcpFraming }

func (*pfcpNode) name(messageType uint8) string { return pfcp.MessageType(messageType).String() }

func (*pfcpNode) role(messageType uint8) role {
	if pfcp.MessageType(messageType).IsRequest() {
		return roleRequest
	}
	return roleReply
}

func (*pfcpNode) answers(reply, request uint8) bool {
	return pfcp.MessageType(reply).Answers(pfcp.MessageType(request))
}

func (*pfcpNode) expectsReply(pfcp.Message) bool { return false }

func (*pfcpNode) isThreeWay(uint8) bool { return false }

// Bundled messages have nothing to do with each other (TS 29.244 6.5).
func (*pfcpNode) mayCarry(_, _ uint8) bool { return false }

func (*pfcpNode) voidsPiggybacked(*arrival[pfcp.Message]) bool { return false }

func (*pfcpNode) decode(list []arrival[pfcp.Message], datagram []byte) []arrival[pfcp.Message] {
	rest := datagram
	for message, err := range pfcp.UnmarshalDatagram(datagram) {
		a := arrival[pfcp.Message]{message: message, fault: err, usable: true}
		a.raw, rest = pfcpFraming.cut(rest)
		if fault, ok := errors.AsType[*pfcp.DecodeError](err); ok {
			a.usable = fault.Proceed
		}
		if list = append(list, a); len(list) > maxBundle {
			break
		}
	}
	return list
}

func (n *pfcpNode) refusal(a *arrival[pfcp.Message]) pfcp.Message {
	fault, _ := errors.AsType[*pfcp.DecodeError](a.fault)
	if reply := pfcp.Reject(a.message, n.id, fault.Cause, fault.OffendingIE); reply != nil {
		return reply
	}
	return fault.Reply(n.id, n.started)
}

func (n *pfcpNode) failure(request pfcp.Message) pfcp.Message {
	return pfcp.Reject(request, n.id, pfcp.CauseSystemFailure, nil)
}

func (n *pfcpNode) probe() pfcp.Message {
	return &pfcp.HeartbeatRequest{RecoveryTimeStamp: n.started}
}

func (n *pfcpNode) probeReply() pfcp.Message {
	return &pfcp.HeartbeatResponse{RecoveryTimeStamp: n.started}
}

func (*pfcpNode) recovery(a *arrival[pfcp.Message]) (recovery, bool) {
	var stamp *time.Time
	var hint bool
	switch m := a.message.(type) {
	case *pfcp.HeartbeatRequest:
		stamp = &m.RecoveryTimeStamp
	case *pfcp.HeartbeatResponse:
		stamp = &m.RecoveryTimeStamp
	case *pfcp.SessionEstablishmentRequest:
		stamp = m.RecoveryTimeStamp
	case *pfcp.AssociationSetupRequest:
		// A restart is not to be inferred from these two (TS 29.244 7.4.4.1, 7.4.4.2).
		stamp, hint = &m.RecoveryTimeStamp, true
	case *pfcp.AssociationSetupResponse:
		stamp, hint = m.RecoveryTimeStamp, true
	}
	if stamp == nil || stamp.IsZero() {
		return recovery{}, false
	}
	return recovery{value: stamp.Unix(), hint: hint}, true
}

func (*pfcpNode) before(a, b int64) bool { return a < b }
