package fuzz

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz/internal/schema"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/internal/run/tlv"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// Protocol is the name of a codec's package.
type Protocol string

// The five protocols.
const (
	NGAP  Protocol = "ngap"
	S1AP  Protocol = "s1ap"
	GTPv2 Protocol = "gtpv2"
	PFCP  Protocol = "pfcp"
	GTPU  Protocol = "gtpu"
)

// MessageNames returns what the codec's function of that name does, or nil if p is not one of the five.
func (p Protocol) MessageNames() []string {
	switch p {
	case NGAP:
		return ngap.MessageNames()
	case S1AP:
		return s1ap.MessageNames()
	case GTPv2:
		return gtpv2.MessageNames()
	case PFCP:
		return pfcp.MessageNames()
	case GTPU:
		return gtpu.MessageNames()
	}
	return nil
}

func (p Protocol) unknown() error {
	return refuse(codec.ErrUnknown, "protocol %.40q, want ngap, s1ap, gtpv2, pfcp or gtpu", string(p))
}

// newMessage takes one of p's MessageNames.
func (p Protocol) newMessage(name string) (m codec.Message) {
	switch p {
	case NGAP:
		m, _ = ngap.NewMessage(name)
	case S1AP:
		m, _ = s1ap.NewMessage(name)
	case GTPv2:
		m, _ = gtpv2.NewMessage(name)
	case PFCP:
		m, _ = pfcp.NewMessage(name)
	default:
		m, _ = gtpu.NewMessage(name)
	}
	return m
}

// protocolOf returns "" unless m is one of the messages that a specification defines.
func protocolOf(m codec.Message) Protocol {
	for _, p := range []Protocol{NGAP, S1AP, GTPv2, PFCP, GTPU} {
		if m != nil && slices.Contains(p.MessageNames(), m.MessageName()) && reflect.TypeOf(m) == reflect.TypeOf(p.newMessage(m.MessageName())) {
			return p
		}
	}
	return ""
}

// procedure takes a message of NGAP or S1AP.
func (p Protocol) procedure(m codec.Message) schema.Procedure {
	procedures := schema.NGAP
	if p == S1AP {
		procedures = schema.S1AP
	}
	return procedures[slices.IndexFunc(procedures, func(each schema.Procedure) bool { return each.Message == m.MessageName() })]
}

// tables is for GTPv2 and PFCP.
func (p Protocol) tables() (*schema.Tables, tlv.Format) {
	if p == GTPv2 {
		return &schema.GTPv2, tlv.GTPv2
	}
	return &schema.PFCP, tlv.PFCP
}

func (p Protocol) table(m codec.Message) *schema.Table {
	tables, _ := p.tables()
	return tables.Messages[slices.IndexFunc(tables.Messages, func(t *schema.Table) bool { return t.Name == m.MessageName() })]
}

// clause names one of the protocol's specification.
func (p Protocol) clause(number string) string {
	specification := map[Protocol]string{NGAP: "TS 38.413", S1AP: "TS 36.413", GTPv2: "TS 29.274", PFCP: "TS 29.244", GTPU: "TS 29.281"}[p]
	return specification + " " + number
}

// definition returns the clause that defines a message.
func (p Protocol) definition(m codec.Message) string {
	switch p {
	case NGAP:
		return p.clause("9.4.4")
	case S1AP:
		return p.clause("9.3.3")
	case GTPv2:
		return cmp.Or(p.table(m).Clause, p.clause("7.1.3")) // Version Not Supported has no table
	case PFCP:
		return cmp.Or(p.table(m).Clause, p.clause("7.4.4.7"))
	}
	return p.clause(map[gtpu.MessageType]string{
		gtpu.MessageTypeGPDU: "5.1", gtpu.MessageTypeEchoRequest: "7.2.1", gtpu.MessageTypeEchoResponse: "7.2.2",
		gtpu.MessageTypeSupportedExtensionHeadersNotification: "7.2.3", gtpu.MessageTypeErrorIndication: "7.3.1",
		gtpu.MessageTypeEndMarker: "7.3.2", gtpu.MessageTypeTunnelStatus: "7.3.3",
	}[m.(gtpu.Message).MessageType()])
}

func refuse(kind codec.Kind, format string, args ...any) error {
	return fault.Root(fault.New(kind, format, args...), "fuzz", "")
}
