package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/interwork/interwork/internal/gen/tlvgen/model"
)

// value is what the templates need to declare the type of a regular IE.
type value struct {
	*model.Value
	spec string
	// Size is the octets of a number.
	Size   int
	Signed bool
	// HasRule is set if the type has a method breach.
	HasRule bool
}

// newValue returns the value and the template that declares it, if any does.
func newValue(v *model.Value, spec string) (*value, string, error) {
	out := &value{Value: v, spec: spec}
	family := strings.TrimRight(v.Kind, "0123456789")
	switch family {
	case "uint", "int", "enum":
		bits, err := strconv.Atoi(v.Kind[len(family):])
		out.Size, out.Signed = bits/8, family == "int"
		if family == "enum" {
			return out, "enum", err
		}
		return out, "number", err
	case "flags", "address", "labels", "text", "digits", "array", "bytes":
		return out, family, nil
	case "hand", "time":
		return out, "", nil
	}
	return nil, "", fmt.Errorf("%s: unknown kind %q", v.Name, v.Kind)
}

// Comment returns the doc comment.
func (v *value) Comment() string {
	what := "the " + v.SpecName + " IE"
	if v.Number == model.NotAnIE {
		what = "the " + v.SpecName + " field"
	}
	text := fmt.Sprintf("%s is %s of %s %s", v.Name, what, v.spec, v.Clause)
	switch {
	case v.Kind == "bytes":
		text += ", as its octets"
	case v.Size > 0 && v.Ranged():
		text += ", from " + v.Low() + " to " + v.High()
	}
	return comment(text + ". " + strings.Join(v.Doc, " "))
}

// Width returns the bits of the Go integer that holds a number.
func (v *value) Width() int {
	width := 8
	for width < 8*v.Size {
		width *= 2
	}
	return width
}

// Mask returns the bits of a number that are not spare.
func (v *value) Mask() string { return fmt.Sprintf("%#x", ^uint64(0)>>(64-v.bits())) }

func (v *value) bits() int { return cmp.Or(v.Bits, 8*v.Size) }

// Ranged reports whether a number's Go type holds values that the IE does not.
func (v *value) Ranged() bool { return v.Min != "" || v.Max != "" || v.bits() < v.Width() }

// Low returns the least number or length.
func (v *value) Low() string { return cmp.Or(v.Min, "0") }

// High returns the greatest number or length.
func (v *value) High() string {
	if v.Size == 0 {
		return cmp.Or(v.Max, "tlv.MaxLength")
	}
	return cmp.Or(v.Max, strconv.FormatUint(^uint64(0)>>(64-v.bits()), 10))
}

// put returns the statement that writes a number as an IE.
func (v *value) put(head, number string) string {
	switch {
	case v.Size == 1:
		return fmt.Sprintf("e.Uint8(%s, uint8(%s), %s, %s)", head, number, v.Low(), v.High())
	case (v.Size == 2 || v.Size == 4) && !v.Ranged():
		return fmt.Sprintf("e.Uint%d(%s, uint%[1]d(%[3]s))", v.Width(), head, number)
	}
	return fmt.Sprintf("e.Number(%s, uint64(%s), &type%s)", head, number, v.Name)
}

// Constant returns the name of an enumeration's constant.
func (v *value) Constant(m model.Member) string { return cmp.Or(v.Prefix, v.Name) + m.Name }

// LastMember returns the constant of the highest value.
func (v *value) LastMember() string {
	return v.Constant(slices.MaxFunc(v.Members, func(a, b model.Member) int { return a.Number - b.Number }))
}

// flagOctet is the flags of one octet.
type flagOctet struct {
	Mask  int
	Flags []model.Member
}

// FlagOctets returns the flags by octet.
func (v *value) FlagOctets() []flagOctet {
	octets := make([]flagOctet, slices.Max(append([]int{v.Fewest()}, v.Sizes...)))
	for _, m := range v.Members {
		for len(octets) <= m.Number {
			octets = append(octets, flagOctet{})
		}
		octets[m.Number].Mask |= 1 << m.Bit
		octets[m.Number].Flags = append(octets[m.Number].Flags, m)
	}
	return octets
}

// Fewest returns the fewest octets of a flag set.
func (v *value) Fewest() int { return max(v.Octets, 1) }

// HasGrown reports whether the value is a set of flags that earlier releases sent shorter.
func (v *value) HasGrown() bool { return v.Kind == "flags" && len(v.FlagOctets()) > v.Fewest() }
