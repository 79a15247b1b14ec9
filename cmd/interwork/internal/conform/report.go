package conform

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/plain"
)

// Totals counts the results of a run.
type Totals struct{ Passed, Failed, Skipped int }

// Total counts the results.
func Total(results []Result) (t Totals) {
	for _, r := range results {
		switch {
		case r.Failure != nil:
			t.Failed++
		case r.Skip != "":
			t.Skipped++
		default:
			t.Passed++
		}
	}
	return t
}

func (t Totals) String() string {
	return fmt.Sprintf("%d passed, %d failed, %d skipped", t.Passed, t.Failed, t.Skipped)
}

// Report returns the causes, each with its simplest failure, and then the totals.
// Unless all is set it has only the largest causes, and cuts long lines.
func Report(results []Result, all bool) string {
	const mostCauses, longestInput, longestText = 25, 600, 300
	var b strings.Builder
	causes := Causes(results)
	for i, cause := range causes {
		if i == mostCauses && !all {
			fmt.Fprintf(&b, "%s more, which -all shows.\n\n", count(len(causes)-i, "cause"))
			break
		}
		fmt.Fprintf(&b, "%d. %s: %s\n", i+1, plain.Text(cause.Title), count(len(cause.Failures), "case"))
		lines := evidence(cause.Failures[0])
		if others := otherPlaces(cause.Failures); others != "" {
			lines = append(lines, [2]string{"also", others})
		}
		for _, line := range lines {
			label, text := line[0], line[1]
			if !all && label == "input" {
				text = shorten(text, longestInput)
			} else if !all {
				text = shorten(text, longestText)
			}
			fmt.Fprintf(&b, "   %-8s%s\n", label, plain.Text(text))
		}
		b.WriteString("\n")
	}
	for _, reason := range []Skip{NotClaimed, NotShown, NotRun} {
		if n := countSkipped(results, reason); n > 0 {
			fmt.Fprintf(&b, "%s skipped: %s.\n", count(n, "case"), reason)
		}
	}
	return b.String() + Total(results).String() + "\n"
}

func countSkipped(results []Result, reason Skip) (n int) {
	for _, r := range results {
		if r.Skip == reason {
			n++
		}
	}
	return n
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// evidence returns all that is needed to see a failure again, as labels and texts.
func evidence(r *Result) [][2]string {
	return [][2]string{
		{"case", describeCase(r)}, {"input", hex.EncodeToString(r.Case.Bytes)}, {"path", pathOf(r)},
		{"clause", r.Case.Clause}, {"want", r.Failure.Want}, {"got", r.Failure.Got},
	}
}

func describeCase(r *Result) string {
	if r.Case.Damage != "" {
		return r.Case.String()
	}
	return r.Case.String() + ": " + r.Case.Detail
}

// pathOf returns the place of the wrong value, or else of what the case tries.
func pathOf(r *Result) string {
	if r.Failure.at != nil {
		return r.Failure.at.String()
	}
	return cmp.Or(r.Case.Path, r.Case.Message.MessageName())
}

// otherPlaces names a few of the IEs, other than the first failure's, that fail in the same way.
func otherPlaces(failures []*Result) string {
	const most = 5
	var names []string
	for _, r := range failures {
		path := pathOf(r)
		name, _, _ := strings.Cut(path[strings.LastIndex(path, ".")+1:], "[")
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names = names[1:]; len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
