package model

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/test/reference"
)

// svTables returns the cells of the tables of TS 29.280, by the number in their caption.
func svTables(t *testing.T) map[string][][]string {
	text, err := os.ReadFile(reference.Path(t, "spec/29280.md"))
	if err != nil {
		t.Fatal(err)
	}
	tables := map[string][][]string{}
	var id string
	for line := range strings.Lines(string(text)) {
		if caption := captionPattern.FindStringSubmatch(line); caption != nil {
			id = caption[1]
		} else if strings.HasPrefix(line, "#") {
			id = ""
		}
		if id == "" || !strings.HasPrefix(line, "|") {
			continue
		}
		var cells []string
		for cell := range strings.SplitSeq(strings.Trim(strings.TrimSpace(line), "|"), "|") {
			cells = append(cells, strings.Join(strings.Fields(cell), " "))
		}
		tables[id] = append(tables[id], cells)
	}
	return tables
}

// svRow is a row of a message's table, in a form that both sides can give.
type svRow struct {
	Name, Presence, Instance string
	IEType                   int
}

func TestSvTablesMatchSpecification(t *testing.T) {
	printed := svTables(t)
	p, err := Load("../../../../gtpv2")
	if err != nil {
		t.Fatal(err)
	}
	ieNames := map[int]string{}
	for _, cells := range printed["6.1-1"] {
		number, err := strconv.Atoi(cells[0])
		if err != nil || number == 0 {
			continue
		}
		ieNames[number] = cells[1]
		if !slices.ContainsFunc(p.Values, func(v *Value) bool { return v.Number == number }) {
			t.Errorf("IE %d, %s, is not in the tables", number, cells[1])
		}
	}

	ownClause := regexp.MustCompile(`^5\.2\.\d+$`)
	left := slices.DeleteFunc(slices.Clone(p.Tables), func(table *Table) bool { return table.Spec != "TS 29.280" })
	for _, cells := range printed["5.2.1"] {
		if !ownClause.MatchString(cells[2]) {
			continue
		}
		i := slices.IndexFunc(left, func(m *Table) bool { return strconv.Itoa(m.Number) == cells[0] && m.SpecName == cells[1] })
		if i < 0 || left[i].SpecTables[0] != cells[2] {
			t.Fatalf("message %s, %s, is not in the tables as %s", cells[0], cells[1], cells[2])
		}
		if diff := cmp.Diff(printedSvRows(printed[cells[2]], ieNames), svRowsOf(left[i])); diff != "" {
			t.Errorf("%s (-printed +ours):\n%s", cells[1], diff)
		}
		left = slices.Delete(left, i, i+1)
	}
	for _, table := range left {
		t.Errorf("the specification has no %s", table.SpecName)
	}
}

func printedSvRows(table [][]string, ieNames map[int]string) (rows []svRow) {
	// The rows spell two of the types their own way.
	spelling := strings.NewReplacer("Transparant Container IE", "Transparent Container", "IP-Address", "IP Address")
	for _, cells := range table {
		// A row with no name adds a condition to the one above.
		if len(cells) != 5 || cells[0] == "" || !slices.Contains([]string{"M", "C", "CO", "O"}, cells[1]) {
			continue
		}
		row := svRow{Name: cells[0], Presence: cells[1], Instance: cells[4]}
		for number, name := range ieNames {
			if typeName := spelling.Replace(cells[3]); squash(typeName) == squash(name) || strings.HasSuffix(name, "("+typeName+")") {
				row.IEType = number
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func svRowsOf(table *Table) (rows []svRow) {
	for _, r := range table.Rows {
		instance := strconv.Itoa(r.Instance)
		if r.Instance == AnyInstance {
			instance = "VS"
		}
		rows = append(rows, svRow{r.SpecNames[0], string(r.Presence), instance, r.IEType})
	}
	return rows
}
