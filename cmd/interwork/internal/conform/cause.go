package conform

import (
	"regexp"
	"slices"
	"strings"

	"github.com/interwork/interwork/fuzz"
)

// Cause is a group of failures that one bug is likely to explain.
type Cause struct {
	Title string
	// Failures has the simplest first.
	Failures []*Result
}

// Causes groups the failures, and puts the largest group first.
func Causes(results []Result) []Cause {
	var causes []Cause
	indexes := map[string]int{}
	for i := range results {
		if results[i].Failure == nil {
			continue
		}
		title := titleOf(results, i)
		if _, ok := indexes[title]; !ok {
			indexes[title] = len(causes)
			causes = append(causes, Cause{Title: title})
		}
		cause := &causes[indexes[title]]
		cause.Failures = append(cause.Failures, &results[i])
	}
	for _, cause := range causes {
		slices.SortStableFunc(cause.Failures, simplerFirst)
	}
	slices.SortStableFunc(causes, func(a, b Cause) int { return len(b.Failures) - len(a.Failures) })
	return causes
}

// simplerFirst puts the shorter input first, but a valid one before all that are damaged.
func simplerFirst(a, b *Result) int {
	if aIsValid, bIsValid := a.Case.Damage == "", b.Case.Damage == ""; aIsValid != bIsValid {
		if aIsValid {
			return -1
		}
		return 1
	}
	return len(a.Case.Bytes) - len(b.Case.Bytes)
}

// titleOf names the likely cause of a failure. Where the message was read rightly
// before its damage, that is the damage. Otherwise it is the member that was
// wrong, or what the program said.
func titleOf(results []Result, i int) string {
	r := &results[i]
	c, f := r.Case, r.Failure
	title := "It " + string(f.Symptom)
	intact := results[r.intact].Failure
	switch {
	case c.Damage != "" && intact != nil && intact.Symptom == f.Symptom:
		return titleOf(results, r.intact)
	case f.Symptom == Crash, f.Symptom == Rubbish:
		return title + ": " + generalise(f.Got)
	case c.Damage == fuzz.SpareBits, c.Damage == fuzz.OlderRelease:
		// Their clauses are those of the IEs.
		return title + ", given " + describeDamage(c)
	case c.Damage != "":
		return title + ", given " + describeDamage(c) + " (" + c.Clause + ")"
	case f.isCount:
		return title + ": the number of items in a list"
	case f.at != nil:
		return title + ": " + memberName(f.at)
	case f.Symptom == Refused, f.Symptom == FalseFault:
		return title + ": " + generalise(strings.TrimPrefix(f.Got, "the error "))
	}
	return title
}

func describeDamage(c fuzz.Case) string {
	switch c.Damage {
	case fuzz.Dropped, fuzz.Repeated, fuzz.Reordered:
		return "a " + string(c.Damage) + " IE"
	case fuzz.UnknownIE, fuzz.UnexpectedIE, fuzz.UnknownValue:
		return "an " + string(c.Damage)
	case fuzz.Truncated:
		return "something cut short"
	case fuzz.OutOfRange:
		return "a value out of range"
	case fuzz.SpareBits:
		return "bits set that carry nothing"
	case fuzz.Grown:
		return "an IE that has grown"
	case fuzz.OlderRelease:
		return "the form of an older release"
	}
	return "a " + string(c.Damage)
}

// memberName returns the last key, with the one before it if it says nothing alone.
func memberName(at pointer) string {
	keys := at.keys()
	n := min(1, len(keys))
	if len(keys) > 1 && slices.Contains([]string{"value", "length", "type", "id", "hex", "containing"}, keys[len(keys)-1]) {
		n = 2
	}
	return strings.Join(keys[len(keys)-n:], ".")
}

// particulars matches what differs between two complaints of one kind: quoted
// text, a path of fields, a number, or hex.
var particulars = regexp.MustCompile(`"[^"]*"|'[^']*'|[\w\]]+(?:[.\[][\w\]-]+){2,}|\b(?:0x)?[0-9a-fA-F]*[0-9][0-9a-fA-F]*\b`)

// exitStatus matches the one number that tells two crashes apart.
var exitStatus = regexp.MustCompile(`^exit status \d+`)

func generalise(complaint string) string {
	const longest = 100
	status := exitStatus.FindString(complaint)
	rest := shorten(complaint[len(status):], 4*longest)
	return status + shorten(particulars.ReplaceAllString(rest, "_"), longest)
}

func shorten(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "..."
}
