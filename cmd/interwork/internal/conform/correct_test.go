package conform

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/interwork/interwork/fuzz"
)

var effort = flag.Int("effort", 1, "multiplies the number of random cases, and of those given to partial parsers")

// The verdicts and values are made without a decoder, so this checks them and the decoders against each other.
func TestOurCodecsPass(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p fuzz.Protocol) {
		j := newJudge(p)
		j.Whole = true
		results := judgeAll(j, suiteOf(t, p), decoding(p))
		wantNoFailure(t, results)
		if skipped := Total(results).Skipped; skipped > 0 {
			t.Errorf("%d cases skipped", skipped)
		}
	})
}

func TestOurCodecsPassRandomCases(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p fuzz.Protocol) {
		const damagedForms = 12
		var cases []fuzz.Case
		g := fuzz.New(1)
		for range 60 * *effort {
			valid, err := g.Valid(p, "")
			if err != nil {
				t.Fatal(err)
			}
			damaged, err := g.Damaged(valid.Message)
			if err != nil {
				t.Fatal(err)
			}
			cases = append(cases, valid)
			last := len(cases) + damagedForms
			for c := range damaged {
				if cases = append(cases, c); len(cases) == last {
					break
				}
			}
		}
		j := newJudge(p)
		j.Whole = true
		wantNoFailure(t, judgeAll(j, cases, ours(p)))
	})
}

func TestCorrectPartialParsersPass(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p fuzz.Protocol) {
		cases := suiteOf(t, p)
		cases = cases[:min(len(cases), 400**effort)]
		members := func(change func(string, tree) tree) parser {
			return editing(decoding(p), func(t tree) tree { return eachMember(t, change) })
		}
		leaveOut := func(isLeft func(string, tree) bool) parser {
			return members(func(key string, member tree) tree {
				if isLeft(key, member) {
					return nil
				}
				return member
			})
		}
		dice := rand.New(rand.NewPCG(1, 2))
		for name, parse := range map[string]parser{
			"no value":            func(b []byte) Answer { return withoutValue(ours(p)(b)) },
			"an empty value":      editing(decoding(p), func(tree) tree { return object{} }),
			"nothing unknown":     leaveOut(func(key string, _ tree) bool { return key == "unknown" }),
			"keys of even length": leaveOut(func(key string, _ tree) bool { return len(key)%2 == 1 }),
			"members at random":   leaveOut(func(string, tree) bool { return dice.IntN(4) == 0 }),
			"a value now and then": func(b []byte) Answer {
				if dice.IntN(2) == 0 {
					return withoutValue(decoding(p)(b))
				}
				return decoding(p)(b)
			},
			"no zeros": leaveOut(func(_ string, member tree) bool { return isBlank(member) }),
			"hex in capitals": members(func(key string, member tree) tree {
				if text, ok := member.(string); ok && (key == "payload" || key == "NAS-PDU" || key == "pco") {
					return strings.ToUpper(text)
				}
				return member
			}),
		} {
			t.Run(name, func(t *testing.T) { wantNoFailure(t, judgeAll(newJudge(p), cases, parse)) })
		}
	})
}

// withoutValue keeps an empty one beside an error, which says that the parser goes on.
func withoutValue(a Answer) Answer {
	if a.Error != "" && a.Value != nil {
		a.Value = []byte("{}")
	} else {
		a.Value = nil
	}
	return a
}
