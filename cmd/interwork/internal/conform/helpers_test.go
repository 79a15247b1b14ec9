package conform

import (
	"encoding/json"
	"sync"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/pfcp"
	"github.com/interwork/interwork/s1ap"
)

var protocols = []fuzz.Protocol{fuzz.NGAP, fuzz.S1AP, fuzz.GTPv2, fuzz.PFCP, fuzz.GTPU}

var suites = func() map[fuzz.Protocol]func() ([]fuzz.Case, error) {
	all := map[fuzz.Protocol]func() ([]fuzz.Case, error){}
	for _, p := range protocols {
		all[p] = sync.OnceValues(func() ([]fuzz.Case, error) { return fuzz.Suite(p) })
	}
	return all
}()

func suiteOf(t *testing.T, p fuzz.Protocol) []fuzz.Case {
	t.Helper()
	if testing.Short() && p != fuzz.GTPU {
		t.Skip("makes the whole suite")
	}
	cases, err := suites[p]()
	if err != nil {
		t.Fatal(err)
	}
	return cases
}

func eachProtocol(t *testing.T, test func(*testing.T, fuzz.Protocol)) {
	for _, p := range protocols {
		t.Run(string(p), func(t *testing.T) {
			t.Parallel()
			test(t, p)
		})
	}
}

func decode(p fuzz.Protocol, b []byte) (codec.Message, error) {
	switch p {
	case fuzz.NGAP:
		return ngap.Unmarshal(b)
	case fuzz.S1AP:
		return s1ap.Unmarshal(b)
	case fuzz.GTPv2:
		return gtpv2.Unmarshal(b)
	case fuzz.PFCP:
		return pfcp.Unmarshal(b)
	}
	return gtpu.Unmarshal(b)
}

// parser stands for a program, without the process.
type parser func([]byte) Answer

// decoding answers as "interwork decode" does.
func decoding(p fuzz.Protocol) parser {
	return func(b []byte) (a Answer) {
		m, err := decode(p, b)
		if err != nil {
			a.Error = err.Error()
		}
		if m != nil {
			a.Value, _ = json.Marshal(m)
		}
		return a
	}
}

// ours encodes too.
func ours(p fuzz.Protocol) parser {
	return func(b []byte) Answer {
		a := decoding(p)(b)
		if m, _ := decode(p, b); m != nil {
			a.Encoded, _ = m.MarshalBinary()
		}
		return a
	}
}

// editing returns a parser that changes each value of another's.
func editing(parse parser, edit func(tree) tree) parser {
	return func(b []byte) Answer {
		a := parse(b)
		if a.Value != nil {
			a.Value = []byte(textOf(edit(parseTree(a.Value))))
		}
		return a
	}
}

// eachMember changes every member of t, at any depth. One that becomes nil is left out.
func eachMember(t tree, change func(key string, member tree) tree) tree {
	switch t := t.(type) {
	case object:
		for key, member := range t {
			if t[key] = change(key, eachMember(member, change)); t[key] == nil && member != nil {
				delete(t, key)
			}
		}
	case array:
		for _, item := range t {
			eachMember(item, change)
		}
	}
	return t
}

func newJudge(p fuzz.Protocol) *Judge {
	return &Judge{Protocol: p, Decode: func(b []byte) (codec.Message, error) { return decode(p, b) }}
}

func judgeAll(j *Judge, cases []fuzz.Case, parse parser) []Result {
	for _, c := range cases {
		j.Add(c, Reply{Answer: parse(c.Bytes)})
	}
	return j.Results(cases)
}

func wantNoFailure(t *testing.T, results []Result) {
	t.Helper()
	if totals := Total(results); totals.Failed > 0 || totals.Passed == 0 {
		t.Error(Report(results, false))
	}
}
