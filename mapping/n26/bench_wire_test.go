package n26_test

import (
	"path"
	"reflect"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// A link carries messages between nodes as octets, in memory that it reuses.
type link struct {
	buffer []byte
	ngap   ngap.Decoder
	s1ap   s1ap.Decoder
	// The MME still needs a Forward Relocation Request after two Create Session Requests and
	// their responses. The UPF's rules share the request that created them until it removes them.
	gtpv2 inTurn[gtpv2.Decoder]
	pfcp  inTurn[pfcp.Decoder]

	messages int
}

// inTurn lets a message last while four more are decoded.
type inTurn[Decoder any] struct {
	decoders [5]Decoder
	last     int
}

func (t *inTurn[Decoder]) next() *Decoder {
	t.last = (t.last + 1) % len(t.decoders)
	return &t.decoders[t.last]
}

// over returns m as its receiver decodes it.
func over[M codec.Message](l *link, m M) M {
	l.buffer = sure(m.AppendBinary(l.buffer[:0]))
	l.messages++
	switch path.Base(reflect.TypeFor[M]().Elem().PkgPath()) {
	case "ngap":
		return sure(l.ngap.Decode(l.buffer)).(M)
	case "s1ap":
		return sure(l.s1ap.Decode(l.buffer)).(M)
	case "gtpv2":
		return sure(l.gtpv2.next().Decode(l.buffer)).(M)
	}
	return sure(l.pfcp.next().Decode(l.buffer)).(M)
}
