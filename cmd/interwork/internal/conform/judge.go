package conform

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
)

// Symptom is the way in which a case failed.
type Symptom string

// The symptoms.
const (
	Crash       Symptom = "crashed"
	Hang        Symptom = "hung"
	Rubbish     Symptom = "printed something other than one JSON object"
	Refused     Symptom = "refused what it must accept"
	FalseFault  Symptom = "reported a fault where there is none"
	Accepted    Symptom = "accepted what it must reject"
	WrongValue  Symptom = "read a wrong value"
	LostValue   Symptom = "lost a value"
	WrongOctets Symptom = "encoded it wrongly"
)

// Failure says what was wrong with a reply.
type Failure struct {
	Symptom   Symptom
	Want, Got string
	// at is the place in the value, if the failure has one.
	at pointer
	// isCount is set if a list has too many items or too few.
	isCount bool
}

// Skip is the reason for which a case neither passed nor failed.
type Skip string

// The reasons.
const (
	NotClaimed Skip = "the program does not claim to know the message"
	NotShown   Skip = "the fault is in an IE that the program does not show"
	NotRun     Skip = "the run stopped before them"
)

// Result is that of one case, which passed if it has no Failure and no Skip.
type Result struct {
	Case    fuzz.Case
	Failure *Failure
	Skip    Skip
	// intact is the index of the result of the message before its damage.
	intact int
}

// Judge judges the replies to the cases of a suite, in their order.
type Judge struct {
	Protocol fuzz.Protocol
	// Decode reads what the program has encoded. It may give a message with its error.
	Decode func([]byte) (codec.Message, error)
	// Whole makes it a failure to leave a member out of a value.
	Whole bool

	results   []Result
	failures  int
	spellings map[[3]string]bool
	partial   partialView
}

// Add judges the reply to the next case.
func (j *Judge) Add(c fuzz.Case, r Reply) {
	if j.spellings == nil {
		j.spellings = map[[3]string]bool{}
	}
	if c.Damage == "" {
		j.partial.intact = intactAnswer{index: len(j.results), c: c, answer: r.Answer}
	}
	result := Result{Case: c, intact: j.partial.intact.index}
	switch {
	case r.Mishap != "":
		result.Failure = &Failure{Symptom: r.Mishap, Want: "one line of JSON", Got: r.Detail}
	case r.Skip:
		result.Skip = NotClaimed
	case c.Expect == fuzz.Reject:
		result.Failure, result.Skip = j.mustReject(c, r.Answer)
	case c.Expect == fuzz.Accept:
		result.Failure = j.mustAccept(c, r.Answer)
	case c.Value != nil && r.Value != nil && r.Error == "":
		result.Failure = wrongValue(j.compare(c, r.Value))
	}
	if result.Failure != nil {
		j.failures++
	}
	j.results = append(j.results, result)
}

// Progress returns the number of cases so far, and of those that are sure to have failed.
func (j *Judge) Progress() (judged, failed int) { return len(j.results), j.failures }

// Results returns one for each of the cases, of which the first have been added.
func (j *Judge) Results(cases []fuzz.Case) []Result {
	results := slices.Clone(j.results)
	j.partial.settle(results)
	for _, c := range cases[len(results):] {
		results = append(results, Result{Case: c, Skip: NotRun})
	}
	return results
}

func (j *Judge) mustReject(c fuzz.Case, a Answer) (*Failure, Skip) {
	isShown := j.Whole || j.partial.intact.shows(c)
	if !isShown {
		j.partial.unshownFault(c, len(j.results), a.Error != "")
	}
	switch {
	case a.Error != "":
		return nil, ""
	case isShown:
		return noError(), ""
	}
	return nil, NotShown
}

func noError() *Failure { return &Failure{Symptom: Accepted, Want: "an error", Got: "none"} }

func (j *Judge) mustAccept(c fuzz.Case, a Answer) *Failure {
	isFaultless := c.Damage == "" || c.Damage == fuzz.OlderRelease
	switch name := c.Message.MessageName(); {
	case a.Error != "" && a.Value == nil:
		return &Failure{Symptom: Refused, Want: "a value", Got: "the error " + a.Error}
	case a.Error != "" && isFaultless:
		return &Failure{Symptom: FalseFault, Want: "no error", Got: "the error " + a.Error}
	case a.Message != "" && a.Message != name && slices.Contains(j.Protocol.MessageNames(), a.Message):
		return &Failure{Symptom: WrongValue, Want: "the message " + name, Got: a.Message}
	}
	if f := j.checkValue(c, a); f != nil {
		return f
	}
	return j.checkEncoding(c, a.Encoded)
}

func (j *Judge) checkValue(c fuzz.Case, a Answer) *Failure {
	if bytes.Equal(a.Value, c.Value) && bytes.Equal(j.partial.intact.answer.Value, j.partial.intact.c.Value) {
		return nil
	}
	x := j.compare(c, a.Value)
	if f := wrongValue(x); f != nil {
		return f
	}
	switch lost := lostMembers(x); {
	case j.Whole && len(lost) > 0:
		return lostValue(lost[0])
	case c.Damage != "" && a.Error == "":
		j.partial.compareWithIntact(j, x, lost)
	}
	return nil
}

func wrongValue(x *comparison) *Failure {
	d := x.wrong
	if d == nil {
		return nil
	}
	f := &Failure{Symptom: WrongValue, at: d.at, Want: textOf(d.want), Got: textOf(d.got)}
	want, wantsList := d.want.(array)
	got, gotList := d.got.(array)
	if f.isCount = wantsList && gotList; f.isCount {
		f.Want, f.Got = fmt.Sprintf("%d items: %s", len(want), f.Want), fmt.Sprintf("%d items: %s", len(got), f.Got)
	} else if d.want == nil {
		f.Want = "no such member"
	}
	return f
}

func lostValue(d difference) *Failure {
	return &Failure{Symptom: LostValue, at: d.at, Want: textOf(d.want), Got: "no such member"}
}

// lostMembers returns those that were left out, but for those round
// a fault, which a receiver may discard with it.
func lostMembers(x *comparison) []difference {
	damaged := parsePointer(x.c.Pointer)
	switch x.c.Damage {
	case fuzz.UnknownValue, fuzz.OutOfRange, fuzz.Dropped, fuzz.WrongInstance, fuzz.Truncated:
		return slices.DeleteFunc(slices.Clone(x.left), func(d difference) bool { return d.at.leadsTowards(damaged) })
	}
	return x.left
}

// checkEncoding wants a valid message of NGAP or S1AP back as it was, since PER
// leaves a sender no choice. Any other must only have the same value.
func (j *Judge) checkEncoding(c fuzz.Case, encoded []byte) *Failure {
	if encoded == nil || bytes.Equal(encoded, c.Bytes) {
		return nil
	}
	m, err := j.Decode(encoded)
	if m == nil || err != nil && c.Damage == "" || m.MessageName() != c.Message.MessageName() {
		return otherOctets(c.Bytes, encoded)
	}
	value, err := json.Marshal(m)
	if err != nil {
		return otherOctets(c.Bytes, encoded)
	}
	x := j.compare(c, value)
	f := wrongValue(x)
	if lost := lostMembers(x); f == nil && len(lost) > 0 {
		f = lostValue(lost[0])
	}
	switch {
	case f != nil:
		f.Symptom = WrongOctets
	case c.Damage == "" && (j.Protocol == fuzz.NGAP || j.Protocol == fuzz.S1AP):
		f = otherOctets(c.Bytes, encoded)
	}
	return f
}

func otherOctets(want, got []byte) *Failure {
	const shown = 24
	at := 0
	for at < min(len(want), len(got)) && want[at] == got[at] {
		at++
	}
	describe := func(b []byte) string {
		return fmt.Sprintf("%d octets, from octet %d on %.*x", len(b), at, shown, b[at:])
	}
	return &Failure{Symptom: WrongOctets, Want: describe(want), Got: describe(got)}
}
