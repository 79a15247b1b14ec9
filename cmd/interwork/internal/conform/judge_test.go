package conform

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ngap"
)

func validCase(t *testing.T, m codec.Message) fuzz.Case {
	t.Helper()
	b, err := m.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	value, err := json.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return fuzz.Case{Message: m, Bytes: b, Value: value, Expect: fuzz.Accept, Clause: "TS 29.274 7.2.9.2", Detail: "a sample"}
}

func deleteBearer(t *testing.T) fuzz.Case {
	return validCase(t, &gtpv2.DeleteBearerRequest{
		Header: gtpv2.Header{SequenceNumber: 7}, EBIs: []gtpv2.EBI{6, 7}, PTI: new(gtpv2.PTI(1)), Cause: &gtpv2.Cause{Value: 16},
	})
}

func TestAnswersToAValidMessage(t *testing.T) {
	const header, ebi6, ebi7, pti, cause = "4863001d0000000000000700", "4900010106", "4900010107", "6400010001", "020002001000"
	for line, want := range map[string]Symptom{
		`{}`:                         "",
		`{"value":{"ebis":[6,7.0]}}`: "",
		`{"value":{"header":{"teid":0,"piggybacking":false},"linkedEBI":null}}`: "",
		`{"value":{"cause":{"value":16}}}`:                                      "",
		`{"message":"my own name"}`:                                             "",
		`{"hex":"` + header + cause + pti + ebi6 + ebi7 + `"}`:                  "",
		`{"hex":"` + header + ebi7 + ebi6 + pti + cause + `"}`:                  WrongOctets,
		`{"hex":"486300180000000000000700` + ebi6 + ebi7 + cause + `"}`:         WrongOctets,
		`{"hex":"00"}`:                     WrongOctets,
		`{"value":{"cause":{"value":17}}}`: WrongValue,
		`{"value":{"ebis":[6]}}`:           WrongValue,
		`{"value":{"ebis":["6","7"]}}`:     WrongValue,
		`{"value":{"pti":null}}`:           WrongValue,
		`{"value":{"linkedEBI":5}}`:        WrongValue,
		`{"value":{"misspelt":1}}`:         WrongValue,
		`{"value":{"pti":1e999999999}}`:    WrongValue,
		`{"value":[]}`:                     WrongValue,
		`{"message":"Echo Request"}`:       WrongValue,
		`{"error":"no"}`:                   Refused,
		`{"error":"no","value":{"pti":1}}`: FalseFault,
	} {
		j, c := newJudge(fuzz.GTPv2), deleteBearer(t)
		j.Add(c, ParseReply([]byte(line)))
		var got Symptom
		if f := j.Results([]fuzz.Case{c})[0].Failure; f != nil {
			got = f.Symptom
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestTransferMayBeLeftAsHex(t *testing.T) {
	transfer, err := (&ngap.HandoverRequiredTransfer{}).Encode()
	if err != nil {
		t.Fatal(err)
	}
	x := &comparison{protocol: fuzz.NGAP, c: fuzz.Case{Bytes: append([]byte{1, 2}, transfer...)}, isExact: true}
	for got, isRight := range map[string]bool{"00": true, "ff": false, "": false} {
		x.wrong = nil
		if x.walk(nil, object{"containing": object{"a": true}}, got); (x.wrong == nil) != isRight {
			t.Errorf("%q: %v", got, x.wrong)
		}
	}
}

func sampleResults(t *testing.T) []Result {
	j, c := newJudge(fuzz.GTPv2), deleteBearer(t)
	longer := c
	longer.Bytes = append(bytes.Clone(c.Bytes), 0)
	cases := []fuzz.Case{longer, c, c, c, c, c}
	for i, line := range []string{`{"value":{"pti":3}}`, `{"value":{"pti":2}}`, `{}`, `{"skip":true}`, "<\x1b[2J"} {
		j.Add(cases[i], ParseReply([]byte(line)))
	}
	return j.Results(cases)
}

func TestReport(t *testing.T) {
	const evidence = `   case    valid Delete Bearer Request: a sample
   input   4863001d0000000000000700490001010649000101076400010001020002001000
`
	want := "1. It read a wrong value: pti: 2 cases\n" + evidence + `   path    value.pti
   clause  TS 29.274 7.2.9.2
   want    1
   got     2

2. It printed something other than one JSON object: <\x1b[2J: 1 case
` + evidence + `   path    Delete Bearer Request
   clause  TS 29.274 7.2.9.2
   want    one line of JSON
   got     <\x1b[2J

1 case skipped: the program does not claim to know the message.
1 case skipped: the run stopped before them.
1 passed, 3 failed, 2 skipped
`
	if diff := cmp.Diff(want, Report(sampleResults(t), false)); diff != "" {
		t.Error(diff)
	}
}

func TestJUnit(t *testing.T) {
	var text bytes.Buffer
	if err := WriteJUnit(&text, fuzz.GTPv2, sampleResults(t), time.Second); err != nil {
		t.Fatal(err)
	}
	var file struct {
		Suite struct {
			Tests    int `xml:"tests,attr"`
			Failures int `xml:"failures,attr"`
			Skipped  int `xml:"skipped,attr"`
			Cases    []struct {
				Name    string `xml:"name,attr"`
				Failure string `xml:"failure"`
			} `xml:"testcase"`
		} `xml:"testsuite"`
	}
	if err := xml.Unmarshal(text.Bytes(), &file); err != nil {
		t.Fatal(err)
	}
	s := file.Suite
	if s.Tests != 6 || s.Failures != 3 || s.Skipped != 2 || len(s.Cases) != 6 || s.Cases[0].Name == s.Cases[1].Name ||
		!strings.Contains(s.Cases[1].Failure, "want: 1\ngot: 2\n") || !strings.Contains(s.Cases[4].Failure, `<\x1b[2J`) {
		t.Errorf("got %s", &text)
	}
}
