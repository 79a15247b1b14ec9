package model

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/interwork/interwork/internal/test/reference"
)

// specTable is a table of clause 7 as the specification prints it.
type specTable struct {
	id, title string
	// ieType is that of a grouped IE, or 0.
	ieType int
	rows   []*specRow
	notes  string
}

type specRow struct {
	name, text, typeName, instance string
	// presences has one entry for each of the row's conditions.
	presences []string
	// interfaces is PFCP's applicability columns.
	interfaces []string
}

// specText is the tables of one specification.
type specText struct {
	tables []*specTable
	// messages and ies are the tables of types.
	messages, ies map[int]string
}

var (
	captionPattern = regexp.MustCompile(`^(?:T )?Table\s+(\d[\w.-]*?)\.?\s*:\s*(.*)`)
	ieTypePattern  = regexp.MustCompile(`Type = (\d+)`)
	sameAsPattern  = regexp.MustCompile(`^Same IEs.* Table (\S+)`)
	notePattern    = regexp.MustCompile(`\s*\((See )?NOTE \d+\)`)
)

func (t *specTable) isMessage() bool {
	return strings.HasPrefix(t.title, "Information Elemen") && t.ieType == 0
}

func readSpec(t *testing.T, file, messageTable, ieTable string) *specText {
	t.Helper()
	text, err := os.ReadFile(reference.Path(t, "spec/"+file))
	if err != nil {
		t.Fatal(err)
	}
	spec := &specText{messages: map[int]string{}, ies: map[int]string{}}
	var table *specTable
	for line := range strings.Lines(string(text)) {
		if caption := captionPattern.FindStringSubmatch(line); caption != nil {
			table = &specTable{id: caption[1], title: strings.TrimSpace(caption[2])}
			if strings.HasPrefix(table.id, "7.") && table.id != messageTable {
				spec.tables = append(spec.tables, table)
			}
		} else if strings.HasPrefix(line, "#") {
			table = nil
		}
		if table == nil || !strings.HasPrefix(line, "|") {
			continue
		}
		cells := strings.Split(line, "|")
		cells = cells[1 : len(cells)-1]
		for i, cell := range cells {
			cells[i] = strings.Join(strings.Fields(cell), " ")
		}
		number, err := strconv.Atoi(cells[0])
		switch {
		case table.id == messageTable && err == nil:
			spec.messages[number] = cells[1]
		case table.id == ieTable && err == nil:
			spec.ies[number] = cells[1]
		case strings.HasPrefix(table.id, "7.") && table.id != messageTable:
			spec.addLine(table, cells)
		}
	}
	return spec
}

func (s *specText) addLine(table *specTable, cells []string) {
	const nameToText = 3
	switch line := strings.Join(cells, " "); {
	case strings.HasPrefix(line, "Octet"):
		if match := ieTypePattern.FindStringSubmatch(line); match != nil {
			table.ieType, _ = strconv.Atoi(match[1])
		}
	case sameAsPattern.MatchString(line):
		for _, other := range s.tables {
			if other.id == sameAsPattern.FindStringSubmatch(line)[1] {
				table.rows = other.rows
			}
		}
	case len(cells) <= nameToText || strings.HasPrefix(line, "NOTE"):
		table.notes += line
	case cells[1] == "P" || cells[nameToText] == "Sxa":
	case cells[0] == "":
		row := table.rows[len(table.rows)-1]
		row.presences, row.text = append(row.presences, cells[1]), row.text+" "+cells[2]
	default:
		row := &specRow{name: notePattern.ReplaceAllString(cells[0], ""), presences: []string{cells[1]}, text: cells[2]}
		if rest := cells[nameToText:]; len(rest) == 2 {
			row.typeName, row.instance = rest[0], rest[1]
		} else {
			row.typeName, row.interfaces = rest[len(rest)-1], rest[:len(rest)-1]
		}
		row.typeName = notePattern.ReplaceAllString(row.typeName, "")
		table.rows = append(table.rows, row)
	}
}

var notAlphanumeric = regexp.MustCompile(`[^a-z0-9]`)

// squash drops the case, spaces and punctuation in which the specifications waver.
func squash(name string) string { return notAlphanumeric.ReplaceAllString(strings.ToLower(name), "") }
