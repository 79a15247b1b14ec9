package asn1

import "strconv"

// named returns the type of an assignment, reading it on first use.
func (p *parser) named(from *cursor, name string) *Type {
	if t := p.types[name]; t != nil {
		return t
	}
	if p.reading[name] {
		from.failf("%s contains itself, so nothing would bound its nesting", name)
	}
	p.reading[name] = true
	t := &Type{Name: name, GoName: GoName(name)}
	c := p.definition(from, name)
	if !p.builtIn(c, t) {
		*t = *p.named(c, c.next())
		t.Name, t.GoName = name, GoName(name)
	}
	p.types[name] = t
	return t
}

// fieldType reads the type of a component or IE: a reference, or an inline type.
func (p *parser) fieldType(c *cursor, owner *Type, f *Field) *Type {
	if c.accept("PrivateIE-Container") {
		c.skipGroup("{", "}")
		return p.named(c, "PrivateIEs")
	}
	t := &Type{Name: owner.Name + "." + f.Name}
	if !p.builtIn(c, t) {
		return p.named(c, c.next())
	}
	switch {
	case t.Contained != nil:
		return p.contained(t)
	case t.Kind == Sequence, t.Kind == Choice, t.Kind == List, t.Kind == ASCIIString, t.Kind == UTF8String:
		c.failf("%s: an inline %s is not supported", t.Name, t.Notation)
	case t.Kind == Enumerated, t.Kind == ObjectIdentifier, t.Kind != Integer && t.Kind != Null && t.Fixed():
		// These need methods for their JSON form.
		t.GoName = owner.GoName + f.GoName
		p.inline[owner.Name] = append(p.inline[owner.Name], t)
	}
	return t
}

// contained gives all uses of one OCTET STRING (CONTAINING T) the same Type.
func (p *parser) contained(t *Type) *Type {
	if known := p.types[t.Notation]; known != nil {
		return known
	}
	t.Name, t.GoName = t.Notation, t.Contained.GoName+"Bytes"
	p.types[t.Notation] = t
	p.inline[t.Contained.Name] = append(p.inline[t.Contained.Name], t)
	return t
}

// builtIn reads a built-in type into t. It reads nothing, and is false, at a reference.
func (p *parser) builtIn(c *cursor, t *Type) bool {
	start := c.at
	t.Max = Unbounded
	switch word := c.next(); word {
	case "INTEGER":
		c.skipGroup("{", "}")
		start = c.at
		p.constraint(c, t)
		t.Kind, t.Notation = Integer, "INTEGER "+c.since(start)
		return true
	case "ENUMERATED":
		t.Kind, t.Notation = Enumerated, word
		t.Root = p.eachItem(c, t, func() { t.Items = append(t.Items, c.next()) })
		return true
	case "CHOICE":
		t.Kind, t.Notation = Choice, word
		p.components(c, t)
		return true
	case "ProtocolIE-SingleContainer":
		t.Kind, t.Notation, t.Container = Choice, word, SingleIE
		t.IEs = p.ies(c, t)
		return true
	case "SEQUENCE":
		if c.peek() == "{" {
			t.Kind, t.Notation = Sequence, word
			p.components(c, t)
		} else {
			p.size(c, t)
			c.expect("OF")
			p.list(c, t, c.since(start))
		}
		return true
	case "E-RAB-IE-ContainerList":
		t.Range = Range{1, uint64(p.constant(c, "maxnoofE-RABs").Value)}
		p.listOfIEs(c, t, "SEQUENCE (SIZE (1..maxnoofE-RABs)) OF")
		return true
	case "BIT":
		c.expect("STRING")
		t.Kind = BitString
	case "OCTET":
		c.expect("STRING")
		t.Kind = OctetString
	case "PrintableString", "VisibleString":
		t.Kind, t.Printable = ASCIIString, word == "PrintableString"
	case "UTF8String":
		t.Kind = UTF8String
	case "NULL":
		t.Kind = Null
	case "OBJECT":
		c.expect("IDENTIFIER")
		t.Kind = ObjectIdentifier
	default:
		c.at = start
		return false
	}
	p.size(c, t)
	t.Notation = c.since(start)
	return true
}

func (p *parser) list(c *cursor, t *Type, notation string) {
	if c.accept("ProtocolIE-SingleContainer") {
		p.listOfIEs(c, t, notation)
		return
	}
	t.Kind, t.Element = List, p.named(c, c.next())
	t.Notation = notation + " " + t.Element.Name
}

func (p *parser) listOfIEs(c *cursor, t *Type, notation string) {
	ies := p.ies(c, t)
	if len(ies) != 1 {
		c.failf("%s: a list of %d kinds of IE is not supported", t.Name, len(ies))
	}
	t.Kind, t.ElementIE, t.Element = List, ies[0], ies[0].Type
	t.Notation = notation + " " + t.Element.Name
}

// eachItem walks "{ a, b, ..., c }" and returns the number of items in the root.
func (p *parser) eachItem(c *cursor, t *Type, item func()) (root int) {
	for c.expect("{"); ; c.expect(",") {
		if c.accept("...") {
			t.Extensible = true
		} else if item(); !t.Extensible {
			root++
		}
		if c.accept("}") {
			return root
		}
	}
}

func (p *parser) components(c *cursor, t *Type) {
	t.Root = p.eachItem(c, t, func() {
		f := &Field{Name: c.next()}
		f.GoName = GoName(f.Name)
		if t.Container != NoContainer || t.Extensible && t.Kind == Sequence {
			c.failf("%s: a component after the IE container or a SEQUENCE's extension marker is not supported", t.Name)
		}
		switch {
		case t.Kind == Sequence && len(t.Members) == 0 && c.accept("ProtocolIE-Container"):
			t.Container, t.IEs = ProtocolIEs, p.ies(c, t)
		case t.Kind == Sequence && c.accept("ProtocolExtensionContainer"):
			t.Container, t.IEs = ExtensionIEs, p.ies(c, t)
			c.expect("OPTIONAL")
		case t.Kind == Choice && !t.Extensible && c.accept("ProtocolIE-SingleContainer"):
			t.Container, t.IEs = SingleIE, p.ies(c, t)
		default:
			f.Type = p.fieldType(c, t, f)
			f.Optional = c.accept("OPTIONAL") || t.Kind == Choice
			t.Members = append(t.Members, f)
		}
	})
	if t.Container != NoContainer {
		t.Root--
	}
}

// size reads "(SIZE (...))" or "(CONTAINING T)", if either comes next.
func (p *parser) size(c *cursor, t *Type) {
	if !c.accept("(") {
		return
	}
	if c.accept("CONTAINING") {
		t.Contained = p.named(c, c.next())
	} else {
		c.expect("SIZE")
		p.constraint(c, t)
	}
	c.expect(")")
}

// constraint reads "(1..30|40, ..., 50)". What follows the extension marker
// does not change the encoding (X.691 12.1).
func (p *parser) constraint(c *cursor, t *Type) {
	c.expect("(")
	var ranges []Range
	for more := true; more; more = c.accept("|") {
		low := p.digits(c, c.next())
		high := low
		if c.accept("..") {
			high = p.digits(c, c.next())
		}
		lowest, lowErr := strconv.ParseInt(low, 10, 64)
		highest, highErr := strconv.ParseUint(high, 10, 64)
		if lowErr != nil || highErr != nil {
			c.failf("%s: the range %s..%s is not supported", t.Name, low, high)
		}
		ranges = append(ranges, Range{lowest, highest})
	}
	t.Range = Range{ranges[0].Min, ranges[len(ranges)-1].Max}
	if len(ranges) > 1 {
		t.Allowed = ranges
	}
	if t.Extensible = c.accept(","); t.Extensible {
		c.expect("...")
		c.skipPast(")")
	} else {
		c.expect(")")
	}
}
