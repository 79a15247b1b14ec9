package check

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
)

// A Finding is one thing that went wrong. It never holds a key.
type Finding struct {
	Kind Kind
	// Subject is what is wrong, such as "bearer 7 QCI".
	Subject string
	// Found is the value at fault. Expected is what it should be, and the message
	// from which that follows. It is empty for a refusal or a silence.
	Found, Expected Value
	// Clause is the rule, such as "TS 29.010 7.2".
	Clause string

	order int64
}

// A Kind sorts findings.
type Kind string

// The kinds of finding.
const (
	Mismatch  Kind = "mismatch"
	Refusal   Kind = "refusal"
	Silence   Kind = "silence"
	UserPlane Kind = "user-plane"
)

// A Value is something that a message says.
type Value struct {
	Text string
	// Message is such as "S1AP HandoverRequest".
	Message string
	follow.Place
}

// Describe puts the finding in one line. place says where a message is.
func (f Finding) Describe(place func(follow.Place) string) string {
	text := fmt.Sprintf("%s: %s in %s (%s)", f.Subject, f.Found.Text, f.Found.Message, place(f.Found.Place))
	switch {
	case f.Expected.Text == "":
	case f.Expected.Place == f.Found.Place:
		text += ", expected " + f.Expected.Text
	default:
		text += fmt.Sprintf(", expected %s from %s (%s)", f.Expected.Text, f.Expected.Message, place(f.Expected.Place))
	}
	return text + " [" + f.Clause + "]"
}

func (f Finding) String() string {
	return f.Describe(func(p follow.Place) string { return fmt.Sprint("frame ", p.Frame) })
}

// A report gathers the findings of one procedure.
type report struct{ findings []Finding }

func valueIn(e *follow.Event, text string) Value {
	return Value{Text: text, Message: e.Protocol + " " + e.Name(), Place: e.Place}
}

func (r *report) add(f Finding) {
	if !slices.Contains(r.findings, f) {
		r.findings = append(r.findings, f)
	}
}

func (r *report) sorted() []Finding {
	slices.SortStableFunc(r.findings, func(a, b Finding) int { return cmp.Compare(a.order, b.order) })
	return r.findings
}

// A pair is two messages that one clause holds against each other. They may be the same.
type pair struct {
	*report
	from, to *follow.Event
	clause   string
	// prefix goes before each subject.
	prefix string
}

func (r *report) between(from, to *follow.Event, clause string) pair {
	return pair{report: r, from: from, to: to, clause: clause}
}

func (p pair) about(format string, args ...any) pair {
	p.prefix += fmt.Sprintf(format, args...) + " "
	return p
}

func (p pair) by(clause string) pair {
	p.clause = clause
	return p
}

// differ reports that the second message has found, where the first calls for expected.
func (p pair) differ(subject, expected, found string) {
	if p.from.Damaged || p.to.Damaged { // what could not be read looks like zero
		return
	}
	p.add(Finding{
		Kind: Mismatch, Subject: p.prefix + subject, Clause: p.clause,
		Expected: valueIn(p.from, expected), Found: valueIn(p.to, found), order: p.to.Order,
	})
}

// same compares two values that may be printed.
func same[T comparable](p pair, subject string, expected, found T) {
	if expected != found {
		p.differ(subject, fmt.Sprint(expected), fmt.Sprint(found))
	}
}

// sameKey compares two keys, and says only that they differ.
func sameKey[Key comparable](p pair, subject, origin string, expected, found Key) {
	if expected != found {
		p.differ(subject, origin, "another key")
	}
}

// sameOctets compares containers. It shows where they part and not what they
// hold, as the radio side may have put keys in them.
func (p pair) sameOctets(subject string, expected, found []byte) {
	if slices.Equal(expected, found) {
		return
	}
	at := 0
	for at < min(len(expected), len(found)) && expected[at] == found[at] {
		at++
	}
	p.differ(subject, fmt.Sprintf("the same %d octets", len(expected)), fmt.Sprintf("%d octets that differ from offset %d", len(found), at))
}
