package moves_test

import (
	"iter"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping/n26"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

// FuzzProcedure puts any octets in the place of one message of a procedure. Whatever
// decodes, even with an error, goes to its step, and the procedure runs on as far as it
// can. The network checks that every result encodes and that no failure changes a context.
func FuzzProcedure(f *testing.F) {
	all := procedures()
	for i, p := range all {
		for position, octets := range p.play(f).octets {
			if i < 2 || position < 6 || strings.HasPrefix(p.name, "idle") {
				f.Add(uint8(i), uint8(position), octets)
			}
		}
	}
	f.Fuzz(func(t *testing.T, which, position uint8, octets []byte) {
		all[int(which)%len(all)].runWith(t, int(position), octets)
	})
}

// runWith plays p with octets in the place of the message at that position.
func (p procedure) runWith(tb testing.TB, position int, octets []byte) {
	n := p.start(tb)
	n.replace = map[int][]byte{position: octets}
	_ = n.run(func() { p.run(n) })
	_ = n.run(n.release)
}

// offer gives m to every step that takes its type, alone and as a third node's answer.
// Each starts from the same contexts, whatever the procedure expects at that point.
func (n *network) offer(m codec.Message, usual []codec.Message) {
	start, before := n.contexts, n.before
	for _, node := range []any{n.amf, n.mme, n.smf, n.sgw} {
		for _, step := range reflect.ValueOf(node).Methods() {
			for _, arguments := range n.argumentsFor(step.Type(), m, usual) {
				n.contexts, n.before, n.moments = start, before, nil
				n.inspect(step.Call(arguments))
			}
		}
	}
	n.contexts, n.before = start, before
}

// argumentsFor returns no calls for a step that has no place for m. The other messages
// are the usual ones, and what is not a message is zero.
func (n *network) argumentsFor(step reflect.Type, m codec.Message, usual []codec.Message) (calls [][]reflect.Value) {
	for _, session := range []*n26.SMFContext{&n.SMF[1], &n.SMF[2]} {
		candidates := []any{&n.AMF, &n.MME, &n.SGW, session, m}
		for _, other := range usual {
			candidates = append(candidates, other)
		}
		var arguments []reflect.Value
		takes := false
		for parameter := range step.Ins() {
			argument := reflect.Zero(parameter)
			if parameter == reflect.SliceOf(reflect.TypeOf(m)) {
				argument, takes = reflect.Append(argument, reflect.ValueOf(m)), true
			} else if i := slices.IndexFunc(candidates, func(c any) bool { return reflect.TypeOf(c) == parameter }); i >= 0 {
				argument, takes = reflect.ValueOf(candidates[i]), takes || parameter == reflect.TypeOf(m)
			}
			arguments = append(arguments, argument)
		}
		if takes {
			calls = append(calls, arguments)
		}
		if step.In(0) != reflect.TypeOf(session) {
			break
		}
	}
	return calls
}

func (n *network) inspect(results []reflect.Value) {
	if err, ok := results[len(results)-1].Interface().(error); ok {
		_ = n.check(err)
		return
	}
	for _, result := range results {
		if result.Kind() == reflect.Slice {
			for _, item := range result.Seq2() {
				n.inspect([]reflect.Value{item})
			}
		} else if m, ok := result.Interface().(codec.Message); ok && !result.IsNil() {
			if _, err := m.MarshalBinary(); err != nil {
				n.tb.Fatalf("%s does not encode: %v", m.MessageName(), err)
			}
		}
	}
}

// FuzzAnyStep gives any decodable message to every step, at any point of any procedure.
func FuzzAnyStep(f *testing.F) {
	var played []*network
	for i, p := range procedures() {
		n := p.play(f)
		played = append(played, n)
		for position, octets := range n.octets[:min(len(n.octets), 8)] {
			f.Add(uint8(i), uint8(position), octets)
		}
	}
	f.Fuzz(func(t *testing.T, which, moment uint8, octets []byte) {
		whole := played[int(which)%len(played)]
		n := whole.clone(t)
		n.contexts = whole.moments[int(moment)%len(whole.moments)]
		n.note()
		for _, m := range decodings(octets) {
			n.offer(m, whole.sent)
		}
	})
}

func decodings(octets []byte) (messages []codec.Message) {
	if m, _ := ngap.Unmarshal(octets); m != nil {
		messages = append(messages, m)
	}
	if m, _ := s1ap.Unmarshal(octets); m != nil {
		messages = append(messages, m)
	}
	if m, _ := gtpv2.Unmarshal(octets); m != nil {
		messages = append(messages, m)
	}
	if m, _ := pfcp.Unmarshal(octets); m != nil {
		messages = append(messages, m)
	}
	return messages
}

// Every kind of message, as usual, empty and nil, at every point of some procedures.
func TestEveryStepAtEveryPoint(t *testing.T) {
	var messages []codec.Message
	var played []*network
	for _, p := range procedures() {
		n := p.play(t)
		for _, m := range n.sent {
			if kind := reflect.TypeOf(m); !slices.ContainsFunc(messages, func(o codec.Message) bool { return reflect.TypeOf(o) == kind }) {
				messages = append(messages, m, reflect.New(kind.Elem()).Interface().(codec.Message), reflect.Zero(kind).Interface().(codec.Message))
			}
		}
		if strings.HasPrefix(p.name, "handover") || strings.HasPrefix(p.name, "idle") {
			played = append(played, n)
		}
	}
	for _, whole := range played {
		for n := range whole.turningPoints(t) {
			for _, m := range messages {
				n.offer(m, whole.sent)
			}
		}
	}
}

// The vectors are valid ASN.1 with no meaning. Each is given the UE's IDs, to get past them.
func TestStepsMeetTheRandomVectors(t *testing.T) {
	var messages []codec.Message
	for _, file := range []string{"ngap", "s1ap"} {
		for _, v := range reference.Vectors(t, "../../../testdata/"+file+".jsonl.gz", file) {
			if strings.HasPrefix(v.Message, "Handover") {
				messages = append(messages, decodings(v.Bytes)...)
			}
		}
	}
	toEPS, to5GS := bothWays(t)
	for _, whole := range []*network{toEPS, to5GS} {
		for n := range whole.turningPoints(t) {
			for _, m := range messages {
				n.giveIDs(m)
				n.offer(m, whole.sent)
			}
		}
	}
}

// turningPoints yields the network as it was after each step that moved a procedure on.
func (n *network) turningPoints(tb testing.TB) iter.Seq[*network] {
	return func(yield func(*network) bool) {
		for _, moment := range slices.CompactFunc(slices.Clone(n.moments), func(a, b contexts) bool {
			return a.AMF.Relocation.State == b.AMF.Relocation.State && a.MME.Relocation.State == b.MME.Relocation.State
		}) {
			then := n.clone(tb)
			then.contexts = moment
			if then.note(); !yield(then) {
				return
			}
		}
	}
}

func (n *network) giveIDs(m codec.Message) {
	for _, id := range []any{n.AMF.AMFUENGAPID, n.AMF.RANUENGAPID, n.MME.MMEUES1APID, n.MME.ENBUES1APID} {
		if f := reflect.ValueOf(m).Elem().FieldByName(reflect.TypeOf(id).Name()); f.IsValid() && f.Type() == reflect.TypeOf(id) {
			f.Set(reflect.ValueOf(id))
		}
	}
}
