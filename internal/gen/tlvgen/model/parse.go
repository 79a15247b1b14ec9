package model

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Load reads the tables of the package in dir.
func Load(dir string) (*Protocol, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(filepath.Join(dir, "tables"))
	if err != nil {
		return nil, err
	}
	p := &Protocol{Package: filepath.Base(dir)}
	for _, entry := range entries {
		file, ok := strings.CutSuffix(entry.Name(), ".txt")
		if !ok {
			continue
		}
		text, err := os.ReadFile(filepath.Join(dir, "tables", entry.Name()))
		if err != nil {
			return nil, err
		}
		r := reader{Protocol: p, file: file}
		for i, line := range strings.Split(string(text), "\n") {
			if r.readLine(strings.TrimRight(line, " \r")); r.err != nil {
				return nil, fmt.Errorf("%s:%d: %w", entry.Name(), i+1, r.err)
			}
		}
	}
	return p, p.resolve()
}

// reader takes the words of one file's lines. Its first error sticks.
type reader struct {
	*Protocol
	file  string
	spec  string
	table *Table
	value *Value
	words []string
	err   error
}

var wordPattern = regexp.MustCompile(`(?:[^\s"]|"[^"]*")+`)

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) word() string {
	if len(r.words) == 0 {
		r.fail("the line ends early")
		return ""
	}
	word := r.words[0]
	r.words = r.words[1:]
	return strings.ReplaceAll(word, `"`, "")
}

func (r *reader) number(word string) int {
	n, err := strconv.ParseUint(word, 0, 31)
	if err != nil {
		r.fail("%q is not a number", word)
	}
	return int(n)
}

func (r *reader) rest() (words []string) {
	for len(r.words) > 0 {
		words = append(words, r.word())
	}
	return words
}

func (r *reader) readLine(line string) {
	r.words = wordPattern.FindAllString(line, -1)
	if len(r.words) == 0 || strings.HasPrefix(r.words[0], "#") {
		return
	}
	doc, isDoc := strings.CutPrefix(line, "\t//")
	switch {
	case r.words[0] == "specification":
		r.word()
		r.spec = r.word()
	case r.words[0] == "message" || r.words[0] == "group":
		r.readTable()
	case line[0] != '\t':
		r.readValue()
	case r.table != nil:
		r.readRow()
	case r.value == nil:
		r.fail("an indented line before any heading")
	case isDoc:
		r.value.Doc = append(r.value.Doc, strings.TrimSpace(doc))
	default:
		r.readMember()
	}
}

func (r *reader) readTable() {
	r.value, r.table = nil, &Table{
		IsMessage: r.word() == "message", Number: r.number(r.word()), Name: r.word(),
		SpecName: r.word(), SpecTables: r.rest(), File: r.file, Spec: r.spec,
	}
	r.Tables = append(r.Tables, r.table)
}

func (r *reader) readRow() {
	field, ieType := r.word(), r.word()
	row := &Row{Field: strings.ReplaceAll(field, "_", ""), JSON: JSONKey(field), Presence: Presence(r.word()), SpecNames: r.rest()}
	row.Forgiven, row.MayBeZero = row.Presence == Mandatory+"?", row.Presence == Mandatory+"0"
	if row.Forgiven || row.MayBeZero {
		row.Presence = Mandatory
	}
	presences := []Presence{Mandatory, MandatoryOnAcceptance, MandatoryOnInterfaces, Conditional, ConditionalOptional, Optional}
	if !slices.Contains(presences, row.Presence) || row.SpecNames == nil {
		r.fail("want one of the presences %v, then the row's name", presences)
	}
	if most, item, isList := strings.Cut(strings.TrimPrefix(ieType, "["), "]"); isList {
		ieType, row.List, row.Most = item, true, r.number(cmp.Or(most, "0"))
	}
	ieType, instance, hasInstance := strings.Cut(ieType, "/")
	switch {
	case hasInstance != r.HasInstances():
		r.fail("GTPv2 rows have an instance, and no others")
	case instance == "*":
		row.Instance = AnyInstance
	case hasInstance:
		row.Instance = r.number(instance)
	}
	if n, err := strconv.Atoi(ieType); err == nil {
		row.IEType = n
	} else {
		row.groupName = ieType
	}
	r.table.Rows = append(r.table.Rows, row)
}

func (r *reader) readValue() {
	numbers := r.word()
	v := &Value{Number: NotAnIE, Last: NotAnIE, Name: r.word(), Kind: r.word(), SpecName: r.word(), Clause: r.word(), File: r.file, Spec: r.spec}
	if first, last, isRange := strings.Cut(numbers, "-"); first != "" {
		if !isRange {
			last = first
		}
		v.Number, v.Last = r.number(first), r.number(last)
	}
	for _, option := range r.rest() {
		name, value, _ := strings.Cut(option, "=")
		r.readOption(v, name, value)
	}
	r.table, r.value = nil, v
	r.Values = append(r.Values, v)
}

func (r *reader) readOption(v *Value, name, value string) {
	switch name {
	case "min":
		v.Min = value
	case "max":
		v.Max = value
	case "bits":
		v.Bits = r.number(value)
	case "octets":
		v.Octets = r.number(value)
	case "sizes":
		for size := range strings.SplitSeq(value, ",") {
			v.Sizes = append(v.Sizes, r.number(size))
		}
	case "for":
		v.For = strings.Split(value, "|")
	case "prefix":
		v.Prefix = value
	case "as":
		v.As = value
	case "type":
		v.sharedName = value
	case "nonzero":
		v.NonZero = value == "true"
	case "alone":
		v.Alone = value == "true"
	case "spare":
		v.Spare = value == "true"
	default:
		r.fail("unknown option %q", name)
	}
}

func (r *reader) readMember() {
	const firstOctet = 5
	number := r.word()
	m := Member{Name: r.word(), Text: strings.Join(r.rest(), " ")}
	if r.value.Kind == "flags" {
		octet, bit, _ := strings.Cut(number, ".")
		if m.Number, m.Bit = r.number(octet)-firstOctet, r.number(bit)-1; m.Number < 0 || m.Bit < 0 || m.Bit > 7 {
			r.fail("%s is not an octet from %d and a bit from 1 to 8", number, firstOctet)
		}
	} else if m.Number = r.number(number); m.Text == "" {
		m.Text = m.Name
	}
	for _, other := range r.value.Members {
		if other.Number == m.Number && other.Bit == m.Bit || other.Text == m.Text && r.value.Kind != "flags" {
			r.fail("%s has the place or the label of %s", m.Name, other.Name)
		}
	}
	r.value.Members = append(r.value.Members, m)
}

// resolve links rows to their types, and values to the types that they share.
func (p *Protocol) resolve() error {
	var errs []error
	for _, v := range p.Values {
		if v.sharedName == "" || v.sharedName == v.Name {
			continue
		}
		i := slices.IndexFunc(p.Values, func(other *Value) bool { return other.Name == v.sharedName })
		if i < 0 {
			i = len(p.Values)
			p.Values = append(p.Values, &Value{Number: NotAnIE, Last: NotAnIE, Name: v.sharedName, Kind: "hand", File: v.File})
		}
		v.Shared = p.Values[i]
	}
	for _, t := range p.Tables {
		for _, r := range t.Rows {
			if !p.resolveRow(r) {
				errs = append(errs, fmt.Errorf("%s.%s: no line defines its type", t.Name, r.Field))
			}
		}
	}
	return errors.Join(errs...)
}

func (p *Protocol) resolveRow(r *Row) bool {
	if r.groupName != "" {
		i := slices.IndexFunc(p.Tables, func(t *Table) bool { return !t.IsMessage && t.Name == r.groupName })
		if i >= 0 {
			r.Group, r.IEType = p.Tables[i], p.Tables[i].Number
		}
		return i >= 0
	}
	inName := func(text string) bool { return strings.Contains(r.SpecNames[0], text) }
	for _, v := range p.Values {
		if v.Number == r.IEType && (v.For == nil && r.Value == nil || slices.ContainsFunc(v.For, inName)) {
			r.Value = v
		}
	}
	return r.Value != nil
}
