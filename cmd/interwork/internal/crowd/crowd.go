// Package crowd makes captures of many UEs for tests, by stamping out copies of
// what the simulated nodes send for one.
package crowd

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/interwork/interwork/cmd/interwork/internal/craft"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// A Message is one of the five protocols, as it was sent.
type Message struct {
	Protocol            string
	Source, Destination netip.Addr
	Octets              []byte
	// UE is the number that Stamp was given.
	UE int
}

// A Trace is the messages of one UE.
type Trace []Message

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Play returns what led up to the procedure of that name, and the procedure, without Nsmf.
func Play(name string) (prelude, procedure Trace) {
	w := must(named(name).Play(sim.Scenario(), nil))
	return traceOf(w.Prelude), traceOf(w.Trace)
}

// PlayAnyway returns what the nodes send in a scenario that is meant to make the procedure fail.
func PlayAnyway(name string, c sim.Config) Trace {
	w, _ := named(name).Play(c, nil)
	return traceOf(w.Trace)
}

func named(name string) sim.Procedure {
	all := sim.Procedures()
	return all[slices.IndexFunc(all, func(p sim.Procedure) bool { return p.Name == name })]
}

func traceOf(records []sim.Record) Trace {
	var t Trace
	for _, r := range records {
		if _, ok := ports[r.Protocol]; ok {
			t = append(t, Message{Protocol: r.Protocol, Source: r.Source, Destination: r.Destination, Octets: r.Octets})
		}
	}
	return t
}

var ports = map[string]uint16{"ngap": 38412, "s1ap": 36412, "gtpv2": gtpv2.Port, "pfcp": pfcp.Port, "gtpu": gtpu.Port}

// Decode returns the message, or an error.
func (m Message) Decode() (codec.Message, error) {
	switch m.Protocol {
	case "ngap":
		return ngap.Unmarshal(m.Octets)
	case "s1ap":
		return s1ap.Unmarshal(m.Octets)
	case "gtpv2":
		return gtpv2.Unmarshal(m.Octets)
	case "pfcp":
		return pfcp.Unmarshal(m.Octets)
	}
	return gtpu.Unmarshal(m.Octets)
}

// Name returns the name of the message.
func (m Message) Name() string { return must(m.Decode()).MessageName() }

// Edit returns the trace with the nth message of type M, counting from 0, changed.
func Edit[M codec.Message](t Trace, n int, change func(M)) Trace {
	t = slices.Clone(t)
	for i := range t {
		if m, ok := must(t[i].Decode()).(M); ok {
			if n--; n < 0 {
				change(m)
				t[i].Octets = must(m.MarshalBinary())
				return t
			}
		}
	}
	panic(fmt.Sprintf("too few of %v", reflect.TypeFor[M]()))
}

// IMSI returns that of a stamped UE.
func IMSI(ue int) ident.IMSI { return ident.MustParseIMSI(fmt.Sprintf("999123%09d", ue+1)) }

// Stamp returns a copy for the UE of that number. Copies with different slots have
// different TEIDs, SEIDs, sequence numbers and UE IDs. Keys, containers,
// temporary identities and packets stay the same, which makes them hard to tell apart.
func (t Trace) Stamp(ue int, slot uint16) Trace {
	first, own := IMSI(0).AppendTBCD(nil), IMSI(ue).AppendTBCD(nil)
	t = slices.Clone(t)
	for i := range t {
		m := &t[i]
		m.UE, m.Octets = ue, bytes.ReplaceAll(m.Octets, first, own)
		decoded := must(m.Decode())
		shift(reflect.ValueOf(decoded), "", uint64(slot))
		m.Octets = must(decoded.MarshalBinary())
	}
	return t
}

// shift moves every ID below v into the slot's range. The simulated nodes count theirs in 16 bits.
func shift(v reflect.Value, field string, slot uint64) {
	name := v.Type().Name()
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		shift(v.Elem(), field, slot)
	case name == "GTPTEID":
		binary.BigEndian.PutUint16(v.Bytes(), uint16(slot))
	case v.CanUint() && v.Uint() != 0 && (field == "TEID" || field == "SEID" || name == "TEIDC"):
		v.SetUint(v.Uint() | slot<<16)
	case v.CanUint() && (field == "SequenceNumber" || slices.Contains([]string{"AMFUENGAPID", "RANUENGAPID", "MMEUES1APID", "ENBUES1APID"}, name)):
		v.SetUint(v.Uint() + slot*128)
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			if v.Field(i).CanSet() && (v.Field(i).CanUint() || !v.Field(i).IsZero()) {
				shift(v.Field(i), v.Type().Field(i).Name, slot)
			}
		}
	case v.Kind() == reflect.Slice && v.MethodByName("Decode").IsValid(): // an NGAP transfer
		transfer := v.MethodByName("Decode").Call(nil)[0]
		shift(transfer, "", slot)
		v.Set(transfer.MethodByName("Encode").Call(nil)[0])
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
		for i := range v.Len() {
			shift(v.Index(i), "", slot)
		}
	}
}

// Interleave yields the messages of count traces, of which up to width are in
// progress at a time, in an order that follows from the seed. next is given the
// UE's number, and a slot that no other UE in progress has.
func Interleave(seed uint64, count, width int, next func(ue int, slot uint16) Trace) iter.Seq[Message] {
	return func(yield func(Message) bool) {
		random := rand.New(rand.NewPCG(seed, 0))
		slots := make([]Trace, min(width, count))
		for started, open := 0, 0; started < count || open > 0; {
			slot := random.IntN(len(slots))
			if len(slots[slot]) == 0 && started < count {
				slots[slot] = next(started, uint16(slot))
				started++
				open++
			}
			if len(slots[slot]) == 0 {
				continue
			}
			m := slots[slot][0]
			if slots[slot] = slots[slot][1:]; len(slots[slot]) == 0 {
				open--
			}
			if !yield(m) {
				return
			}
		}
	}
}

// Time returns that of a frame, with one each millisecond.
func Time(frame int64) time.Time { return sim.Start.Add(time.Duration(frame) * time.Millisecond) }

// At returns the message as that frame of a capture.
func (m Message) At(frame int64) follow.Message {
	port := ports[m.Protocol]
	return follow.Message{
		Place:  follow.Place{Frame: frame, Time: Time(frame)},
		Source: netip.AddrPortFrom(m.Source, port), Destination: netip.AddrPortFrom(m.Destination, port),
		Decoded: must(m.Decode()), Octets: m.Octets,
	}
}

// WritePcap writes those of the messages that keep accepts. Each has the time that it would have among all.
func WritePcap(w io.Writer, messages iter.Seq[Message], keep func(Message) bool) error {
	const wholeMessage = 3 // the flags of an SCTP chunk that begins and ends one
	file := pcapgo.NewWriter(w)
	if err := file.WriteFileHeader(1<<16, layers.LinkTypeRaw); err != nil {
		return err
	}
	var frame int64
	for m := range messages {
		if frame++; keep != nil && !keep(m) {
			continue
		}
		port := ports[m.Protocol]
		transport, payload := layers.IPProtocolUDP, craft.UDP(port, port, m.Octets)
		if identifier, ok := map[string]uint32{"ngap": 60, "s1ap": 18}[m.Protocol]; ok {
			transport, payload = layers.IPProtocolSCTP, craft.SCTP(port, port, 1, craft.Data(wholeMessage, uint32(frame), identifier, m.Octets))
		}
		packet := craft.IP(m.Source.String(), m.Destination.String(), transport, payload)
		if err := file.WritePacket(gopacket.CaptureInfo{Timestamp: Time(frame), CaptureLength: len(packet), Length: len(packet)}, packet); err != nil {
			return err
		}
	}
	return nil
}
