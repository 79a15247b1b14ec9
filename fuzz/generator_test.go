package fuzz

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/ngap"
)

func TestSeedDecides(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		run := func(g *Generator) (text []string) {
			for range 10 {
				c := valid(t, g, p, "")
				for _, each := range append(damaged(t, g, c.Message, 10), c) {
					text = append(text, fmt.Sprintf("%v %x", each, each.Bytes))
				}
			}
			return text
		}
		data := bytes.Repeat([]byte("interwork"), 30)
		if diff := cmp.Diff(run(New(0)), run(new(Generator))) + cmp.Diff(run(FromBytes(data)), run(FromBytes(data))); diff != "" {
			t.Error(diff)
		}
		if slices.Equal(run(New(1)), run(New(2))) || slices.Equal(run(FromBytes(data)), run(FromBytes(data[1:]))) {
			t.Error("different seeds give the same cases")
		}
	})
}

func TestFromBytesSurvivesMonotony(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		for _, octet := range []byte{0, 0x55, 0x7f, 0xff} {
			for _, name := range p.MessageNames()[:7] {
				checkValid(t, p, valid(t, FromBytes(bytes.Repeat([]byte{octet}, 1<<16)), p, name))
			}
		}
	})
}

func TestValidFavoursBoundaries(t *testing.T) {
	const messages, lastID = 2000, 1<<40 - 1
	g, ids, sizes := New(1), map[ngap.AMFUENGAPID]int{}, map[int]int{}
	for range messages {
		m := valid(t, g, NGAP, "UplinkNASTransport").Message.(*ngap.UplinkNASTransport)
		ids[m.AMFUENGAPID]++
		sizes[len(m.NASPDU)]++
	}
	if ids[0] < messages/10 || ids[lastID] < messages/10 || ids[1] == 0 || ids[lastID-1] == 0 || ids[1<<32] == 0 || len(ids) < messages/5 {
		t.Errorf("%d different IDs, of which %d are the first and %d the last", len(ids), ids[0], ids[lastID])
	}
	for _, size := range []int{1, 127, 128, 16383, 16384, 16385} {
		if sizes[size] == 0 {
			t.Errorf("no NAS PDU of %d octets", size)
		}
	}
}

func TestDamagedIsCompleteAndRepeatable(t *testing.T) {
	all, err := New(1).Damaged(&gtpv2.EchoRequest{Recovery: 7, SendingNodeFeatures: &gtpv2.NodeFeatures{PRN: true}}, Dropped, Repeated, Reordered)
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for c := range all {
		got[c.Path+" "+string(c.Damage)] = fmt.Sprintf("%x", c.Bytes[2:])
	}
	const recovery, features = "0300010007", "9800010001"
	// A repetition's value is random.
	if repeated := got["EchoRequest.SendingNodeFeatures repeated"]; !strings.HasPrefix(repeated, "001300000000"+recovery+features+"98000100") {
		t.Errorf("repeated: %s", repeated)
	}
	delete(got, "EchoRequest.Recovery repeated")
	delete(got, "EchoRequest.SendingNodeFeatures repeated")
	if diff := cmp.Diff(map[string]string{
		"EchoRequest.Recovery dropped":            "000900000000" + features,
		"EchoRequest.SendingNodeFeatures dropped": "000900000000" + recovery,
		"EchoRequest.Recovery reordered":          "000e00000000" + features + recovery,
	}, got); diff != "" {
		t.Error(diff)
	}
	if first := slices.Collect(all); len(first) != 5 || !cmp.Equal(first, slices.Collect(all)) {
		t.Errorf("a second run differs from %v", first)
	}
}

// Real traffic has what the generator leaves out: unknown, grown and faulty IEs.
func TestCapturesCanBeDamaged(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		g, done, captures := New(1), 0, reference.Captures(t, string(p))
		for _, v := range captures {
			m, _ := unmarshal(p, v.Bytes)
			all, err := g.Damaged(m, Dropped, OutOfRange)
			if err != nil {
				continue
			}
			done++
			for c := range all {
				if err := checkSurvival(p, c.Bytes); err != nil {
					t.Errorf("line %d: %v: %v", v.Line, c, err)
				}
				break
			}
		}
		if done < len(captures)*9/10 {
			t.Errorf("only %d of %d could be damaged", done, len(captures))
		}
	})
}

func TestRefusals(t *testing.T) {
	g := New(1)
	second := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		`protocol "NGAP"`:            second(g.Valid("NGAP", "")),
		`protocol ""`:                second(CompareGolden("", nil)),
		`protocol "x"`:               second(corpus("x", nil)),
		`no message "Echo"`:          second(corpus(GTPv2, []string{"Echo"})),
		`no message "UnknownMessage`: second(g.Valid(PFCP, "UnknownMessage")),
		`damage "bent"`:              second(g.Damaged(new(gtpv2.EchoRequest), "bent")),
		"<nil> is not":               second(g.Damaged(nil)),
		"UnknownMessage is not":      second(g.Damaged(new(ngap.UnknownMessage))),
		"nil pointer":                second(g.Damaged((*ngap.NGReset)(nil))),
		"no alternative is set":      second(g.Damaged(new(ngap.NGReset))),
		"holds something unknown":    second(g.Damaged(&ngap.OverloadStop{Unknown: &ngap.Unknown{IEs: []ngap.UnknownIE{{ID: 999, Value: []byte{1}}}}})),
	} {
		if e, ok := errors.AsType[*codec.Error](err); !ok || !strings.Contains(e.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCorpusHasEveryMessageAndKind(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		cases, err := corpus(p, nil)
		if err != nil {
			t.Fatal(err)
		}
		names, kinds := map[string]bool{}, map[Damage]bool{}
		for _, c := range cases {
			names[c.Message.MessageName()], kinds[c.Damage] = true, true
		}
		if len(names) != len(p.MessageNames()) || len(kinds) < 8 || !kinds[""] {
			t.Errorf("%d messages, and the kinds %v", len(names), kinds)
		}
	})
}

func TestCodecsDoNotCarryTheSchemas(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the go command")
	}
	for _, c := range []struct {
		packages []string
		carries  bool
	}{
		{[]string{"."}, true},
		{[]string{"../ngap", "../s1ap", "../gtpv2", "../pfcp", "../gtpu", "../mapping/..."}, false},
	} {
		out, err := exec.CommandContext(t.Context(), "go", append([]string{"list", "-deps"}, c.packages...)...).Output()
		if err != nil {
			t.Fatal(err)
		}
		for _, heavy := range []string{"/interwork/fuzz/internal/schema\n", "/interwork/vectors\n", "/gofuzz\n", "\ntesting\n"} {
			if strings.Contains(string(out), heavy) != c.carries {
				t.Errorf("%v depending on %q: want %t", c.packages, heavy, c.carries)
			}
		}
	}
}

func TestManualShowsCompiledCode(t *testing.T) {
	manual, err := os.ReadFile("../docs/fuzzing.md")
	if err != nil {
		t.Fatal(err)
	}
	source, err := os.ReadFile("example_test.go")
	if err != nil {
		t.Fatal(err)
	}
	squeeze := func(s string) string { return strings.Join(strings.Fields(s), " ") }
	blocks := strings.Split(string(manual), "```go")[1:]
	for _, block := range blocks {
		if code, _, _ := strings.Cut(block, "```"); !strings.Contains(squeeze(string(source)), squeeze(code)) {
			t.Errorf("not in example_test.go:%s", code)
		}
	}
	if len(blocks) == 0 {
		t.Error("the manual shows no code")
	}
}
