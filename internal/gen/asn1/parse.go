package asn1

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
)

// privateIEs stands in for PrivateIE-Container. The set of private IEs is empty,
// so each value is an open type, which is encoded like an OCTET STRING (X.691 10.2.2).
const privateIEs = `
Private DEFINITIONS ::= BEGIN
PrivateIEs ::= SEQUENCE (SIZE (1..maxPrivateIEs)) OF PrivateIE
PrivateIE ::= SEQUENCE { id PrivateIE-ID, criticality Criticality, value OCTET STRING }
END`

// parser finds every assignment first, then reads each when it is first needed.
type parser struct {
	tokens  []token
	starts  map[string]int // where the right-hand side of each assignment begins
	types   map[string]*Type
	reading map[string]bool
	inline  map[string][]*Type // named inline types, by the assignment that holds them
}

// Parse reads the modules of one protocol, given as one text.
func Parse(text string) (schema *Schema, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case syntaxError:
			schema, err = nil, r.error
		default:
			panic(r)
		}
	}()
	p := &parser{
		tokens:  tokenize(text + privateIEs),
		starts:  map[string]int{},
		types:   map[string]*Type{},
		reading: map[string]bool{},
		inline:  map[string][]*Type{},
	}
	assignments := p.index()
	schema = new(Schema)
	for _, a := range assignments {
		p.add(schema, a)
	}
	if len(schema.Procedures) == 0 {
		return nil, errors.New("no elementary procedures")
	}
	slices.SortFunc(schema.Procedures, func(a, b *Procedure) int { return cmp.Compare(a.Code.Value, b.Code.Value) })
	return schema, nil
}

// assignment is "name ::=" for a type, and "name governor ::=" for a value, object or set.
type assignment struct{ name, governor string }

func (p *parser) index() []assignment {
	var assignments []assignment
	c := &cursor{tokens: p.tokens}
	for c.peek() != "" {
		c.skipPast("BEGIN")
		if c.accept("IMPORTS") {
			c.skipPast(";")
		}
		for !c.accept("END") {
			a := assignment{name: c.next()}
			parameterized := c.peek() == "{"
			c.skipGroup("{", "}")
			if c.peek() != "::=" {
				a.governor = c.next()
			}
			c.expect("::=")
			if _, ok := p.starts[a.name]; ok {
				c.failf("%s is defined twice", a.name)
			}
			p.starts[a.name] = c.at
			if !parameterized && c.peek() != "CLASS" {
				assignments = append(assignments, a)
			}
			if c.peek() == "{" {
				c.skipGroup("{", "}")
			} else {
				c.skipType()
			}
		}
	}
	return assignments
}

func (p *parser) add(s *Schema, a assignment) {
	from := &cursor{p.tokens, p.starts[a.name]}
	switch {
	case a.governor == "ProtocolIE-ID":
		s.IEs = append(s.IEs, p.constant(from, a.name))
	case a.governor == "ProcedureCode":
		s.Codes = append(s.Codes, p.constant(from, a.name))
	case strings.HasSuffix(a.governor, "-ELEMENTARY-PROCEDURE") && a.name[0] >= 'a':
		s.Procedures = append(s.Procedures, p.procedure(from))
	case a.governor == "" && !isFraming(a.name):
		t := p.named(from, a.name)
		s.Types = append(append(s.Types, t), p.inline[a.name]...)
	}
}

// isFraming reports whether a type belongs to the envelope round a message,
// which the runtime handles, or only serves to define others.
func isFraming(name string) bool {
	switch name {
	case "NGAP-PDU", "S1AP-PDU", "InitiatingMessage", "SuccessfulOutcome", "UnsuccessfulOutcome",
		"Presence", "ProtocolExtensionID", "TBCD-STRING":
		return true
	}
	return false
}

// definition returns a cursor at the right-hand side of an assignment that from refers to.
func (p *parser) definition(from *cursor, name string) *cursor {
	start, ok := p.starts[name]
	if !ok {
		from.failf("%s is not defined", name)
	}
	return &cursor{p.tokens, start}
}

// digits returns the digits of a number, or of the value that a name stands for.
func (p *parser) digits(from *cursor, text string) string {
	if text[0] > '9' {
		return p.definition(from, text).next()
	}
	return text
}

func (p *parser) constant(from *cursor, name string) Constant {
	n, err := strconv.Atoi(p.digits(from, name))
	if err != nil {
		from.failf("%s: %v", name, err)
	}
	return Constant{strings.TrimPrefix(name, "id-"), n}
}

func (p *parser) procedure(c *cursor) *Procedure {
	procedure := &Procedure{Criticality: "ignore"}
	c.expect("{")
	for i, words := range [3][2]string{{"INITIATING", "MESSAGE"}, {"SUCCESSFUL", "OUTCOME"}, {"UNSUCCESSFUL", "OUTCOME"}} {
		if c.accept(words[0]) {
			c.expect(words[1])
			procedure.Messages[i] = p.named(c, c.next())
		}
	}
	c.expect("PROCEDURE", "CODE")
	procedure.Code = p.constant(c, c.next())
	if c.accept("CRITICALITY") {
		procedure.Criticality = c.next()
	}
	c.expect("}")
	return procedure
}

// ies reads "{{Set}}" and returns the IEs of that set.
func (p *parser) ies(from *cursor, owner *Type) []*Field {
	from.expect("{", "{")
	c := p.definition(from, from.next())
	from.expect("}", "}")
	var ies []*Field
	for c.expect("{"); !c.accept("}"); {
		if c.accept("...") || c.accept(",") || c.accept("|") {
			continue
		}
		c.expect("{", "ID")
		id := p.constant(c, c.next())
		ie := &Field{Name: id.Name, GoName: GoName(id.Name), ID: id.Value}
		c.expect("CRITICALITY")
		ie.Criticality = c.next()
		if !c.accept("TYPE") {
			c.expect("EXTENSION")
		}
		ie.Type = p.fieldType(c, owner, ie)
		c.expect("PRESENCE")
		ie.Presence = c.next()
		ie.Optional = ie.Presence != "mandatory" || owner.Kind == Choice
		if slices.ContainsFunc(ies, func(other *Field) bool { return other.ID == ie.ID }) {
			c.failf("%s lists id %d twice", owner.Name, ie.ID)
		}
		c.expect("}")
		ies = append(ies, ie)
	}
	return ies
}
