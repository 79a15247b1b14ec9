package transport

import (
	"errors"
	"net"

	"github.com/interwork/interwork/gtpv2"
)

// GTPv2 is an endpoint of GTPv2-C.
type GTPv2 = Endpoint[gtpv2.Message]

// GTPv2Config describes a GTPv2-C node.
type GTPv2Config struct {
	// Handler gets the peers' initial messages. If it is nil they are dropped.
	Handler Handler[gtpv2.Message]
	// Recovery is the node's restart counter, for Echo. It must be the one that
	// the caller puts in other messages, or peers will see a restart.
	Recovery gtpv2.Recovery
	// Features, if not nil, goes in each Echo as Sending Node Features.
	Features *gtpv2.NodeFeatures

	Options
}

// NewGTPv2 starts a GTPv2-C endpoint on conn. Unless there is an error, conn is
// the endpoint's from then on, and Close closes it.
func NewGTPv2(conn net.PacketConn, config GTPv2Config) (*GTPv2, error) {
	node := &gtpv2Node{restarts: config.Recovery}
	if config.Features != nil {
		node.features = new(*config.Features)
	}
	return start[gtpv2.Message](conn, node, config.Handler, config.Options)
}

type gtpv2Node struct {
	restarts gtpv2.Recovery
	features *gtpv2.NodeFeatures
}

var gtpv2Framing = framing{
	version: 2, moreFlag: 0x10, idFlag: 0x08, idSize: 4,
	sequences: 1 << 23, commandBit: 1 << 23,
	versionNotSupported: uint8(gtpv2.MessageTypeVersionNotSupportedIndication),
}

func (*gtpv2Node) framing() *framing { return &gtpv2Framing }

func (*gtpv2Node) name(messageType uint8) string { return gtpv2.MessageType(messageType).String() }

func (*gtpv2Node) role(messageType uint8) role {
	switch t := gtpv2.MessageType(messageType); {
	case t.IsCommand():
		return roleCommand
	case t.IsRequest():
		return roleRequest
	case t.IsInitial():
		return roleOneWay
	}
	return roleReply
}

func (*gtpv2Node) answers(reply, request uint8) bool {
	return gtpv2.MessageType(reply).Answers(gtpv2.MessageType(request))
}

// A Context Response is acknowledged only if it accepts (TS 29.274 7.3.7).
func (*gtpv2Node) expectsReply(m gtpv2.Message) bool {
	if response, ok := m.(*gtpv2.ContextResponse); ok {
		return response.Cause.Value.IsAcceptance()
	}
	return m.MessageType().IsRequest()
}

func (*gtpv2Node) isThreeWay(request uint8) bool {
	t := gtpv2.MessageType(request)
	return t.IsCommand() || t == gtpv2.MessageTypeContextRequest
}

// TS 29.274 5.5.1 allows two pairs.
func (*gtpv2Node) mayCarry(reply, request uint8) bool {
	switch gtpv2.MessageType(reply) {
	case gtpv2.MessageTypeCreateSessionResponse:
		return gtpv2.MessageType(request) == gtpv2.MessageTypeCreateBearerRequest
	case gtpv2.MessageTypeCreateBearerResponse:
		return gtpv2.MessageType(request) == gtpv2.MessageTypeModifyBearerRequest
	}
	return false
}

// There is no dedicated bearer without the default one (TS 29.274 7.7.0).
func (*gtpv2Node) voidsPiggybacked(reply *arrival[gtpv2.Message]) bool {
	if gtpv2.MessageType(typeOf(reply.raw)) != gtpv2.MessageTypeCreateSessionResponse {
		return false
	}
	response, readable := reply.message.(*gtpv2.CreateSessionResponse)
	return !readable || !response.Cause.Value.IsAcceptance()
}

func (*gtpv2Node) decode(list []arrival[gtpv2.Message], datagram []byte) []arrival[gtpv2.Message] {
	// A message and the one piggybacked on it are all that there can be (TS 29.274 4.2.0).
	const most = 2
	rest := datagram
	for message, err := range gtpv2.UnmarshalDatagram(datagram) {
		a := arrival[gtpv2.Message]{message: message, fault: err, usable: true}
		a.raw, rest = gtpv2Framing.cut(rest)
		if fault, ok := errors.AsType[*gtpv2.DecodeError](err); ok {
			a.usable = fault.Proceed
		}
		if list = append(list, a); len(list) == most {
			break
		}
	}
	return list
}

func (n *gtpv2Node) refusal(a *arrival[gtpv2.Message]) gtpv2.Message {
	fault, _ := errors.AsType[*gtpv2.DecodeError](a.fault)
	if a.message != nil && a.message.MessageType().IsRequest() {
		if reply := gtpv2.Reject(a.message, fault.Cause); reply != nil {
			return reply
		}
	}
	return fault.Reply(n.restarts)
}

func (*gtpv2Node) failure(request gtpv2.Message) gtpv2.Message {
	return gtpv2.Reject(request, gtpv2.Cause{Value: gtpv2.CauseSystemFailure})
}

func (n *gtpv2Node) probe() gtpv2.Message {
	return &gtpv2.EchoRequest{Recovery: n.restarts, SendingNodeFeatures: n.features}
}

func (n *gtpv2Node) probeReply() gtpv2.Message {
	return &gtpv2.EchoResponse{Recovery: n.restarts, SendingNodeFeatures: n.features}
}

// Some thirty messages can hold a Recovery IE, so it is looked for among the raw IEs.
func (*gtpv2Node) recovery(a *arrival[gtpv2.Message]) (recovery, bool) {
	view, err := gtpv2.Parse(a.raw)
	if err != nil {
		return recovery{}, false
	}
	for ie, err := range view.IEs() {
		if err == nil && ie.Type == gtpv2.IETypeRecovery && ie.Instance == 0 && len(ie.Value) > 0 {
			return recovery{value: int64(ie.Value[0])}, true
		}
	}
	return recovery{}, false
}

// The counter wraps after 255.
func (*gtpv2Node) before(a, b int64) bool { return int8(a-b) < 0 }
