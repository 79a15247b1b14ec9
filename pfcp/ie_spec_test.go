package pfcp

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
	"github.com/interwork/interwork/internal/test/reference"
)

// valueClauses returns the text of each clause 8.2.n of TS 29.244.
func valueClauses(t *testing.T) map[string]string {
	spec, err := os.ReadFile(reference.Path(t, "spec/29244.md"))
	if err != nil {
		t.Fatal(err)
	}
	clauses := map[string]string{}
	headings := regexp.MustCompile(`\n(?:### )?(8\.2\.\d+) |\n###### Annex A`).FindAllSubmatchIndex(spec, -1)
	for i, h := range headings[:len(headings)-1] {
		if h[2] >= 0 {
			clauses[string(spec[h[2]:h[3]])] = string(spec[h[1]:headings[i+1][0]])
		}
	}
	return clauses
}

func matches(pattern, text string) [][]string {
	return regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1)
}

func TestFlagsFollowSpecification(t *testing.T) {
	clauses := valueClauses(t)
	for _, v := range loadTables(t).Values {
		if v.Kind != "flags" {
			continue
		}
		got, want := map[string]string{}, map[string]string{}
		for _, m := range v.Members {
			got[fmt.Sprintf("%d/%d", m.Number+5, m.Bit+1)] = letters(m.Name)
		}
		for _, feature := range matches(`(?m)^\| (\d+/\d) \| (.*?) \|`, clauses[v.Clause]) {
			want[feature[1]] = letters(feature[2])
		}
		for _, octet := range matches(`(?m)^\| (\d+) (\| \[.*)`, clauses[v.Clause]) {
			for _, bit := range matches(`\[(\d)\] ([^|]*)`, octet[2]) {
				if name := letters(bit[2]); name != "spare" {
					want[octet[1]+"/"+bit[1]] = name
				}
			}
		}
		if v.Name == "ReportingFrequency" {
			want["5/3"] = "sesrl" // now reserved, but earlier releases send it
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-specification +ours):\n%s", v.Name, diff)
		}
	}
}

func TestNumbersFollowSpecification(t *testing.T) {
	clauses := valueClauses(t)
	for _, v := range loadTables(t).Values {
		width, err := strconv.Atoi(strings.TrimLeft(v.Kind, "uintem"))
		if err != nil || v.Number == model.NotAnIE {
			continue
		}
		want := 8
		if octets := matches(`(?m)^\| 5 to (\d+) \|`, clauses[v.Clause]); octets != nil {
			last, _ := strconv.Atoi(octets[0][1])
			want = 8 * (last - 4)
		} else if bits := matches(`(?m)^\| 5 \| \[8-\d\] Spare \| \[(\d)-1\]`, clauses[v.Clause]); bits != nil {
			want, _ = strconv.Atoi(bits[0][1])
		}
		if v.Bits != 0 {
			width = v.Bits
		}
		if width != want {
			t.Errorf("%s has %d bits, want %d", v.Name, width, want)
		}
	}
}

func TestEnumerationsFollowSpecification(t *testing.T) {
	clauses := valueClauses(t)
	for _, v := range loadTables(t).Values {
		if v.Kind != "enum8" || v.Name == "TimerUnit" || v.Name == "RateUnit" { // these two are given in prose
			continue
		}
		// A clause may have several tables: one of them must agree.
		var diffs []string
		for table := range strings.SplitSeq(clauses[v.Clause], "\nTable 8.2") {
			diffs = append(diffs, compareEnumeration(v, table))
		}
		if !slices.Contains(diffs, "") {
			t.Errorf("%s agrees with no table of %s: %q", v.Name, v.Clause, diffs)
		}
	}
}

// compareEnumeration wants a member for each assigned number, whose label has
// no word that the table's row lacks.
func compareEnumeration(v *model.Value, table string) (diff string) {
	rows := map[int]string{}
	for _, row := range matches(`(?m)^\|(?:[^|\n]*\|)? (\d+) \|.*`, table) {
		if text := letters(row[0]); !strings.Contains(text, "reserved") && !strings.Contains(text, "spare") {
			number, _ := strconv.Atoi(row[1])
			rows[number] = text
		}
	}
	if len(rows) != len(v.Members) {
		return fmt.Sprint(len(rows), " values")
	}
	wordStart := regexp.MustCompile(`[A-Z][a-z]{2,}|[A-Z][A-Z0-9]+$`)
	inTheirWords := strings.NewReplacer("IPv4v6", "IPv4 IPv6", "Downlink delay to", "DL delay", "Uplink delay from", "UL delay", "Round trip to", "round-trip", " per ", " ")
	for _, m := range v.Members {
		label := m.Text
		if label == "" || label == m.Name {
			label = wordStart.ReplaceAllString(m.Name, " $0")
		}
		if strings.Contains(rows[m.Number], letters(label)) {
			continue
		}
		for word := range strings.FieldsSeq(inTheirWords.Replace(label)) {
			if !strings.Contains(rows[m.Number], letters(word)) {
				return fmt.Sprintf("%d is not %q", m.Number, label)
			}
		}
	}
	return ""
}

func TestManualListsTheIEsLeftAsOctets(t *testing.T) {
	page, err := os.ReadFile("../docs/pfcp-values.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Left as octets")
	got, want := map[string]string{}, map[string]string{}
	for _, row := range matches("(?m)^\\| (\\d+) \\| `(\\w+)`", section) {
		got[row[1]] = row[2]
	}
	for ie, typ := range fieldTypes(t) {
		if typ.Kind() == reflect.Slice && ie != IETypeNetworkInstance {
			want[strconv.Itoa(int(ie))] = typ.Name()
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-code +manual):\n%s", diff)
	}
}
