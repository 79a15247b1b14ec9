package sockets

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/sim"
	"github.com/interwork/interwork/pfcp"
)

var record = flag.Bool("record", false, "run against Open5GS, its SGW-C at 127.0.0.3 and its UPF at 127.0.0.7, and rewrite the recordings")

// A datagram is a line of a recording: something that passed between our nodes and Open5GS.
type datagram struct {
	From     sim.Role     `json:"from"`
	To       sim.Role     `json:"to"`
	Protocol string       `json:"protocol"`
	Name     string       `json:"message"`
	Octets   codec.Octets `json:"hex"`

	played bool
}

// TestOpen5GS has our nodes meet what Open5GS 2.8.0 sent in a real run. They must send it all
// that they sent then, and the procedure must complete.
func TestOpen5GS(t *testing.T) {
	setup := Setup{Base: netip.MustParseAddr("127.0.26.0"), SGW: netip.MustParseAddr("127.0.0.3"), UPF: netip.MustParseAddr("127.0.0.7"), Open5GS: true}
	forwarded := map[string]int{"5gs-to-eps": 3, "eps-to-5gs": 3, "idle-to-eps": 0, "idle-to-5gs": 0, "cancel-to-eps": 0, "cancel-to-5gs": 0}
	for _, p := range sim.Procedures() {
		packets, recorded := forwarded[p.Name]
		if !recorded {
			continue
		}
		t.Run(p.Name, func(t *testing.T) {
			config, err := setup.Config()
			if err != nil {
				t.Fatal(err)
			}
			path := filepath.Join("testdata", "open5gs", p.Name+".jsonl")
			if *record {
				writeRecording(t, path, p, config)
			}
			config.Linger = 0
			peer := &replay{recording: readRecording(t, path), waiting: map[exchangeKey]func(sim.Answer){}}
			w, err := p.Play(config, func(w *sim.World) error {
				peer.world, w.Carrier = w, peer
				return nil
			})
			if err != nil {
				t.Error(err)
			}
			if w.Forwarded != packets {
				t.Errorf("%d packets were forwarded, want %d", w.Forwarded, packets)
			}
			for i, d := range peer.recording {
				if !d.played {
					t.Fatalf("line %d, %s from the %v, did not come about", i+1, d.Name, d.From)
				}
			}
		})
	}
}

func writeRecording(t *testing.T, path string, p sim.Procedure, config sim.Config) {
	w, err := Play(p, config)
	if err != nil {
		t.Fatal(err)
	}
	var lines bytes.Buffer
	for _, r := range slices.Concat(w.Prelude, w.Trace) {
		if !w.Outside[r.From] && !w.Outside[r.To] {
			continue
		}
		if err := json.NewEncoder(&lines).Encode(datagram{From: r.From, To: r.To, Protocol: r.Protocol, Name: r.Message.MessageName(), Octets: r.Octets}); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(path, lines.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
}

func readRecording(t *testing.T, path string) (recording []*datagram) {
	lines, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(lines) {
		var d datagram
		if err := json.Unmarshal(line, &d); err != nil {
			t.Fatal(err)
		}
		recording = append(recording, &d)
	}
	return recording
}

// replay is the Carrier that plays the outside nodes from a recording. Each of their
// datagrams is sent once our nodes have sent all that came before it.
type replay struct {
	world     *sim.World
	recording []*datagram
	waiting   map[exchangeKey]func(sim.Answer)
}

type exchangeKey struct {
	asker, asked sim.Role
	sequence     uint32
}

func sequenceOf(m sim.Message) *uint32 {
	if m, ok := m.(pfcp.Message); ok {
		return &m.MessageHeader().SequenceNumber
	}
	return &m.(gtpv2.Message).MessageHeader().SequenceNumber
}

func (r *replay) Send(from, to sim.Role, m sim.Message) { r.world.Memory.Send(from, to, m) }

func (r *replay) Request(from, to sim.Role, m sim.Message, done func(sim.Answer)) {
	if !r.world.Outside[to] {
		r.world.Memory.Request(from, to, m, done)
	} else if then := r.sent(from, to, m); then != nil {
		r.waiting[exchangeKey{from, to, *sequenceOf(then)}] = done
	}
}

func (r *replay) SendPacket(from sim.Role, to netip.Addr, packet []byte) {
	if role, ok := r.world.Plan.RoleAt(to); ok && !r.world.Outside[role] {
		r.world.Memory.SendPacket(from, to, packet)
	} else if r.take(func(d *datagram) bool { return d.From == from && bytes.Equal(d.Octets, packet) }) == nil {
		r.world.Fail(fmt.Errorf("the %v did not send %x in the real run", from, packet))
	}
}

// sent checks one of our messages against the one of the real run, and returns that.
func (r *replay) sent(from, to sim.Role, m sim.Message) sim.Message {
	d := r.take(func(d *datagram) bool { return d.From == from && d.To == to && d.Name == m.MessageName() })
	octets, err := m.(codec.Message).MarshalBinary()
	if err != nil {
		r.world.Fail(err)
		return nil
	}
	if d == nil {
		r.world.Fail(fmt.Errorf("the %v sent no such %s in the real run", from, m.MessageName()))
		return nil
	}
	then, now := decode(d.Protocol, d.Octets), decode(d.Protocol, octets)
	*sequenceOf(now) = *sequenceOf(then)
	if path := lacking(asJSON(now), asJSON(then)); path != nil {
		r.world.Fail(fmt.Errorf("%s from the %v differs from that of the real run at %v", d.Name, from, path))
	}
	return then
}

// take marks the first of our datagrams that matches, and has the peer go on.
func (r *replay) take(match func(*datagram) bool) *datagram {
	i := slices.IndexFunc(r.recording, func(d *datagram) bool { return !d.played && match(d) })
	if i < 0 {
		return nil
	}
	r.recording[i].played = true
	go r.world.Await()(r.playOn)
	return r.recording[i]
}

func (r *replay) playOn() {
	for _, d := range r.recording {
		if d.played {
			continue
		}
		if !r.world.Outside[d.From] {
			return
		}
		d.played = true
		r.deliver(d)
	}
}

func (r *replay) deliver(d *datagram) {
	if d.Protocol == "gtpu" {
		r.world.ReceivePacket(d.To, d.Octets)
		return
	}
	m := decode(d.Protocol, d.Octets)
	key := exchangeKey{d.To, d.From, *sequenceOf(m)}
	if done, ok := r.waiting[key]; ok {
		delete(r.waiting, key)
		done(sim.Answer{Message: m})
		return
	}
	answer := func(response sim.Message, _ func(sim.Message)) { r.sent(d.To, d.From, response) }
	r.world.Receive(d.To, &sim.Exchange{From: d.From, Message: m, Answer: answer})
}

func asJSON(m sim.Message) (tree any) {
	text, err := json.Marshal(m)
	if err == nil {
		err = json.Unmarshal(text, &tree)
	}
	if err != nil {
		panic(err)
	}
	return tree
}

// lacking returns the path to something that then has and now lacks or has otherwise, or nil.
func lacking(now, then any) []string {
	switch then := then.(type) {
	case map[string]any:
		members, _ := now.(map[string]any)
		for name, value := range then {
			if path := lacking(members[name], value); path != nil {
				return append([]string{name}, path...)
			}
		}
		return nil
	case []any:
		items, _ := now.([]any)
		if len(items) != len(then) {
			return []string{fmt.Sprintf("(%d items, not %d)", len(items), len(then))}
		}
		for i := range then {
			if path := lacking(items[i], then[i]); path != nil {
				return append([]string{fmt.Sprint(i)}, path...)
			}
		}
		return nil
	}
	if reflect.DeepEqual(now, then) {
		return nil
	}
	return []string{fmt.Sprintf("(%v, not %v)", now, then)}
}
