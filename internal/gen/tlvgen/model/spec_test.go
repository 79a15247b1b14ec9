package model

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// departure is a place where a table knowingly differs from the printed one.
type departure struct{ table, row string }

// Rows that are lists although their own text does not say so.
var listsBeyondTheText = map[departure]string{
	{"7.5.2.7-1", "IP Multicast Addressing Info"}:     "a list in the PDI, whose place it takes",
	{"7.5.4.1-1", "DSCP to PPI Control Information"}:  "replaces the list of table 7.5.2.1-1",
	{"7.5.4.3-2", "Extended Transport Level Marking"}: "replaces the list of table 7.5.2.3-2",
	{"7.5.4.3-2", "Header Handling Control Rule"}:     "changes the list of table 7.5.2.3-2",
	{"7.5.7.1-1", "Packet Rate Status Report"}:        "one for each QER, and a list in table 7.5.5.1-1",
	{"7.5.8.1-1", "Packet Rate Status Report"}:        "likewise",
}

// Rows whose text speaks of several of something other than the IE itself.
var singleDespiteTheText = []string{
	"Trusted WLAN Mode Indication", "Additional Protocol Configuration Options (APCO)", "Protocol Configuration Options (PCO)",
	"Indication Flags", "Indication flags", "Cause", "Allocation/Retention Priority", "N6 Delay Measurement Protocols",
	"Tunnel Preference", "Outer Header Removal", "Outer Header Creation", "Mapped N6 IP Address", "Data Network Access Identifier",
	"Associated PDU Set Importance values", "QER Correlation ID", "Ethernet Context Information", "Network Instance",
	"PGW-C/SMF FQ-CSID", "Group Id",
}

// What the rows call an IE type, where the table of types has another name.
var typeAliases = map[string]string{
	"twmi": "trustedwlanmodeindication", "localdistinguishednameldn": "ldn", "localdistinguishednameldnname": "ldn",
	"pti": "proceduretransactionid", "dnn": "apndnn", "macaddresseddetected": "macaddressesdetected",
	"redundanttransmissiondetectionparameters": "redundanttransmissionparameters",
}

var (
	saysList = regexp.MustCompile(`(?i)(several|more than one|two) IEs? (with|within) (the same|this)|IE with the same type and instance` +
		`|(one or more|several) instances of this IE|same type and instance value to represent a list|More than one FQ-CSID` +
		`|present up to \d+ times|list of all the \w+ IDs|full set of [\w ]+IE\(s\)|list of failed bearers|multiple LBIs` +
		`|for each \w+ and for each packet`)
	saysMost    = regexp.MustCompile(`(?:up to maximum of|present up to) (\d+)`)
	hintsAtList = regexp.MustCompile(`(?i)several|multiple|more than one|one or more|\blist of|instances|occurrences|IEs with|IE\(s\)`)
	unassigned  = regexp.MustCompile(`^(Reserved|Spare|Special|Can be used)`)
)

func TestTablesMatchSpecification(t *testing.T) {
	for _, c := range []struct{ pkg, file, messageTable, ieTable string }{
		{"gtpv2", "29274.md", "6.1-1", "8.1-1"},
		{"pfcp", "29244.md", "7.3-1", "8.1.2-1"},
	} {
		t.Run(c.pkg, func(t *testing.T) {
			spec := readSpec(t, c.file, c.messageTable, c.ieTable)
			p, err := Load("../../../../" + c.pkg)
			if err != nil {
				t.Fatal(err)
			}
			p.Tables = slices.DeleteFunc(p.Tables, func(table *Table) bool { return table.Spec != "" })
			checkTypes(t, p, spec)
			claimed, rows := 0, 0
			for _, table := range p.Tables {
				claimed += len(table.SpecTables)
			}
			if claimed != len(spec.tables) {
				t.Errorf("%d tables are cited, and the specification has %d", claimed, len(spec.tables))
			}
			for i, printed := range spec.tables {
				checkTable(t, p, spec, i)
				rows += len(printed.rows)
			}
			t.Logf("%d tables, %d rows", len(spec.tables), rows)
		})
	}
}

func checkTypes(t *testing.T, p *Protocol, spec *specText) {
	for number, name := range spec.messages {
		name, _, _ = strings.Cut(strings.Replace(name, "Modifcation", "Modification", 1), " (")
		found := slices.ContainsFunc(p.Tables, func(m *Table) bool { return m.IsMessage && m.Number == number && m.SpecName == name })
		if found == strings.HasPrefix(name, "Reserved") {
			t.Errorf("message %d, %s: in the tables is %v", number, name, found)
		}
	}
	for number, name := range spec.ies {
		found := slices.ContainsFunc(p.Tables, func(g *Table) bool { return !g.IsMessage && g.Number == number }) ||
			slices.ContainsFunc(p.Values, func(v *Value) bool { return v.Number <= number && number <= v.Last })
		if !found && !unassigned.MatchString(name) {
			t.Errorf("IE %d, %s, is not in the tables", number, name)
		}
	}
}

func checkTable(t *testing.T, p *Protocol, spec *specText, index int) {
	printed := spec.tables[index]
	i := slices.IndexFunc(p.Tables, func(table *Table) bool {
		named := strings.Contains(squash(printed.title), squash(strings.TrimPrefix(table.SpecName, "PFCP")))
		return slices.Contains(table.SpecTables, printed.id) && table.IsMessage == printed.isMessage() && (named || !table.IsMessage)
	})
	if i < 0 {
		t.Errorf("nothing stands for table %s, %s", printed.id, printed.title)
		return
	}
	table := p.Tables[i]
	// Two tables of Overload Control Information print the type of Load Control Information.
	misprinted := printed.ieType == 181 && strings.HasPrefix(printed.title, "Overload")
	if printed.ieType != 0 && printed.ieType != table.Number && !misprinted {
		t.Errorf("%s has type %d, and table %s says %d", table.Name, table.Number, printed.id, printed.ieType)
	}

	left := slices.Clone(printed.rows)
	for _, row := range table.Rows {
		if strings.HasSuffix(row.SpecNames[0], "(Release 15)") {
			continue
		}
		for n, name := range row.SpecNames {
			at := slices.IndexFunc(left, func(r *specRow) bool { return r.name == name })
			if at < 0 || at > 0 && n == 0 {
				t.Errorf("%s.%s: table %s has no row %q at this place", table.Name, row.Field, printed.id, name)
				return
			}
			for _, problem := range rowProblems(spec, index, left[at], row) {
				t.Errorf("%s.%s, table %s: %s", table.Name, row.Field, printed.id, problem)
			}
			left = slices.Delete(left, at, at+1)
		}
	}
	for _, r := range left {
		t.Errorf("%s lacks row %q of table %s", table.Name, r.name, printed.id)
	}
}

func rowProblems(spec *specText, index int, printed *specRow, row *Row) (problems []string) {
	table := spec.tables[index]
	if want := wantPresence(table, printed); row.Presence != want {
		problems = append(problems, "want presence "+string(want))
	}
	instance := strconv.Itoa(row.Instance)
	switch {
	case row.Instance == AnyInstance && row.Group != nil: // a list that peers number, and that we write with 0
		instance = "0"
	case row.Instance == AnyInstance:
		instance = "VS"
	}
	if want := cmp.Or(printed.instance, "0"); instance != want {
		problems = append(problems, "want instance "+want)
	}
	if !namesType(cmp.Or(printed.typeName, printed.name), spec.ies[row.IEType]) {
		problems = append(problems, "type is "+spec.ies[row.IEType]+", want "+printed.typeName)
	}
	if row.Group != nil && printed.instance != "" && !groupBelongs(spec, index, printed, row.Group) {
		problems = append(problems, row.Group.Name+" is the table of another row")
	}

	_, beyond := listsBeyondTheText[departure{table.id, printed.name}]
	// PFCP tells the rows of one field apart by the IE's content, and each vendor has its own Private Extension.
	byKind := len(row.SpecNames) > 1 && printed.instance == "" || printed.instance == "VS"
	byNote := regexp.MustCompile(`instances of the "?` + regexp.QuoteMeta(printed.name)).MatchString(table.notes)
	if want := saysList.MatchString(printed.text) || byNote || beyond || byKind; row.List != want {
		problems = append(problems, "want a list to be "+strconv.FormatBool(want))
	}
	if want := wantMost(printed.text); row.Most != want {
		problems = append(problems, "want at most "+strconv.Itoa(want))
	}
	if hint := hintsAtList.FindString(printed.text); hint != "" && !row.List && !slices.Contains(singleDespiteTheText, printed.name) {
		problems = append(problems, "not a list, but its text says "+hint)
	}
	return problems
}

// wantMost returns the limit that a row's text puts on repetition, or 0.
func wantMost(text string) int {
	if strings.Contains(strings.ToLower(text), "two ies with the same") {
		return 2
	}
	match := saysMost.FindStringSubmatch(text)
	if match == nil {
		return 0
	}
	most, _ := strconv.Atoi(match[1])
	// A PGW's overload has one IE for the node beside those for its APNs.
	return most + strings.Count(text, "in one instance of this IE")
}

func wantPresence(table *specTable, row *specRow) Presence {
	if row.presences[0] != "M" {
		if slices.Contains(row.presences, "C") || row.presences[0] == "" {
			return Conditional
		}
		return Presence(row.presences[0])
	}
	// A rule's own ID is needed wherever the rule is, whatever its columns say.
	for _, other := range table.rows {
		for i, applies := range other.interfaces {
			if applies == "X" && row.interfaces[i] != "X" && !strings.HasSuffix(row.name, " ID") {
				return MandatoryOnInterfaces
			}
		}
	}
	// TS 29.274 6.1.1 and TS 29.244 7.2.3.2 say what a rejection still carries.
	isResponse := table.isMessage() && !strings.Contains(table.title, "Failure Indication") &&
		slices.ContainsFunc(table.rows, func(r *specRow) bool { return r.name == "Cause" && r.presences[0] == "M" })
	if isResponse && !slices.Contains([]string{"Cause", "IMSI", "Node ID"}, row.name) {
		return MandatoryOnAcceptance
	}
	return Mandatory
}

// namesType reports whether a row's name for a type is the table of types' name, or its abbreviation.
func namesType(inRow, inTypes string) bool {
	forms := func(name string) []string {
		long, short, _ := strings.Cut(name, "(")
		long, _, _ = strings.Cut(strings.Replace(long, " IE within", " within", 1), " within")
		long, _, _ = strings.Cut(long, " in GTP-U")
		return []string{squash(name), typeAliases[squash(name)], squash(long), squash(short)}
	}
	return slices.ContainsFunc(forms(inRow), func(form string) bool { return form != "" && slices.Contains(forms(inTypes), form) })
}

// groupBelongs reports whether a GTPv2 group's table is printed with the same message as the row.
func groupBelongs(spec *specText, index int, row *specRow, group *Table) bool {
	for !spec.tables[index].isMessage() {
		index--
	}
	for _, table := range spec.tables[index+1:] {
		if table.isMessage() {
			break
		}
		agree := func(word string) bool { return strings.Contains(table.title, word) == strings.Contains(row.name, word) }
		if slices.Contains(group.SpecTables, table.id) && agree("remov") && agree("Disconnected") {
			return true
		}
	}
	return false
}
