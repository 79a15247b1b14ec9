package fuzz

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
)

func damaged(t testing.TB, g *Generator, m codec.Message, most int, kinds ...Damage) (cases []Case) {
	t.Helper()
	all, err := g.Damaged(m, kinds...)
	if err != nil {
		t.Fatalf("%s: %v", m.MessageName(), err)
	}
	for c := range all {
		if cases = append(cases, c); len(cases) == most {
			break
		}
	}
	return cases
}

func TestLabelsAreTrue(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p Protocol) {
		g, deepest, failures := New(2), map[Damage]int{}, 0
		absent := map[Protocol][]Damage{
			NGAP: {WrongInstance, UnexpectedIE, OlderRelease}, S1AP: {WrongInstance, UnexpectedIE, OlderRelease}, GTPv2: {WrongCriticality},
			PFCP: {WrongInstance, WrongCriticality}, GTPU: {WrongInstance, WrongCriticality, UnexpectedIE, OlderRelease},
		}[p]
		depth := map[Protocol]int{NGAP: 4, S1AP: 3, GTPv2: 3, PFCP: 3, GTPU: 1}[p]
		isShallow := func(kind Damage) bool {
			got, done := deepest[kind]
			switch {
			case slices.Contains(absent, kind):
				return false
			case kind == UnknownValue, kind == OlderRelease:
				return !done // few places have them
			}
			return got < depth
		}
		// Few messages nest so deep, so it goes on until it has met them.
		for i := 0; i < 300**effort || i < 5000 && slices.ContainsFunc(allDamage(), isShallow); i++ {
			names := p.MessageNames()
			intact := valid(t, g, p, names[i%len(names)])
			before := leaves(intact.Message)
			for _, c := range append(damaged(t, g, intact.Message, 20), damaged(t, g, intact.Message, 10, Reordered, WrongInstance, OutOfRange, OlderRelease)...) {
				deepest[c.Damage] = max(deepest[c.Damage], strings.Count(c.Path, "."))
				if err := errors.Join(checkLabel(p, intact, before, c), checkSurvival(p, c.Bytes)); err != nil {
					t.Errorf("%v\n%v\n%.200x", c, err, c.Bytes)
					if failures++; failures == 10 {
						return
					}
				}
			}
		}
		for _, kind := range allDamage() {
			if got, done := deepest[kind]; done == slices.Contains(absent, kind) || isShallow(kind) {
				t.Errorf("%s: done %t, to a depth of %d", kind, done, got)
			}
		}
	})
}

func checkLabel(p Protocol, intact Case, before map[string]string, c Case) error {
	var n, want int
	switch {
	case c.Message != intact.Message || c.Detail == "" || bytes.Equal(c.Bytes, intact.Bytes):
		return errors.New("the case is incomplete, or not damaged")
	case scans(c.Detail, "message cut to %d of %d", &n, &want):
		if _, err := unmarshal(p, c.Bytes); want != len(intact.Bytes) || !bytes.Equal(c.Bytes, intact.Bytes[:n]) || !errors.Is(err, codec.ErrTruncated) {
			return fmt.Errorf("%d octets, and decoding gives %w", len(c.Bytes), err)
		}
		return nil
	case scans(c.Detail, "type of message %d", &n):
		if m, _ := unmarshal(p, c.Bytes); int(c.Bytes[1]) != n || m == nil || m.MessageName() != "UnknownMessage" {
			return fmt.Errorf("decoding gives %T", m)
		}
		return nil
	case slices.Contains([]Damage{UnexpectedIE, UnknownValue, SpareBits, Grown, OlderRelease}, c.Damage):
		return checkHarmless(p, intact, before, c)
	case c.Damage == WrongLength:
		return checkLength(p, intact.Bytes, c)
	case c.Detail == "protocol type 0, want 1":
		if c.Bytes[0] != intact.Bytes[0]&^0x10 || !bytes.Equal(c.Bytes[1:], intact.Bytes[1:]) {
			return errors.New("more than the flag has changed")
		}
		return nil
	case scans(c.Detail, "version %d, want %d", &n, &want):
		if _, err := unmarshal(p, c.Bytes); int(c.Bytes[0]>>5) != n || !bytes.Equal(c.Bytes[1:], intact.Bytes[1:]) || !errors.Is(err, codec.ErrVersion) {
			return fmt.Errorf("decoding gives %w", err)
		}
		return nil
	case p == NGAP || p == S1AP:
		return checkASN1(p, before, c)
	}
	return checkRaw(p, intact, before, c)
}

// checkHarmless wants no field to change but that at the path, and the length to change as the kind of damage says.
func checkHarmless(p Protocol, intact Case, before map[string]string, c Case) error {
	growth := len(c.Bytes) - len(intact.Bytes)
	if (c.Damage == Grown || c.Damage == UnexpectedIE) && growth <= 0 || c.Damage == OlderRelease && growth >= 0 {
		return fmt.Errorf("the message has grown by %d octets", growth)
	}
	changes := "nothing"
	if c.Damage == UnknownValue || c.Damage == OlderRelease || c.Damage == Grown && (p == GTPv2 || p == PFCP) {
		changes = c.Path // a value that has grown may record its length
	}
	m, _ := unmarshal(p, c.Bytes)
	return checkChanges(before, m, changes, c.Damage == UnknownValue)
}

func scans(text, format string, args ...any) bool {
	_, err := fmt.Sscanf(text, format, args...)
	return err == nil
}

// checkLength wants one field of one or two octets to have changed, by as much as the label says.
func checkLength(p Protocol, intact []byte, c Case) error {
	var n, want, change int
	if !scans(c.Detail, "length %d, want %d", &n, &want) && !scans(c.Detail, "count of IEs %d, want %d", &n, &want) || len(intact) != len(c.Bytes) {
		return fmt.Errorf("%d octets became %d", len(intact), len(c.Bytes))
	}
	for i := range intact {
		if intact[i] != c.Bytes[i] {
			change = change<<8 + int(c.Bytes[i]) - int(intact[i])
		}
	}
	if change != n-want && change<<8 != n-want {
		return fmt.Errorf("the field changed by %d", change)
	}
	if (p == NGAP || p == S1AP) && check(p, c.Bytes) == nil {
		return errors.New("nothing is found by Check")
	}
	return nil
}

func checkASN1(p Protocol, before map[string]string, c Case) error {
	found := slices.DeleteFunc(check(p, c.Bytes), func(e *codec.Error) bool { return strings.Contains(e.Detail, " when ") })
	kind, detail, lost := codec.ErrInvalid, "", ""
	switch c.Damage {
	case Dropped:
		kind, lost = codec.ErrMissing, c.Path
	case Repeated:
		kind = codec.ErrRepeated
	case Reordered:
		detail = "IE out of order"
	case UnknownIE:
		kind = codec.ErrUnknown
		detail, _, _ = strings.Cut(c.Detail, ",")
		if _, replaced, ok := strings.Cut(c.Detail, "in place of "); ok {
			lost = parent(c.Path) + "." + replaced
		}
	case WrongCriticality:
		detail = "criticality " + c.Detail
	case OutOfRange:
		detail = strings.TrimSuffix(strings.Fields(c.Detail)[1], ",") + " is "
	case Truncated:
		kind = codec.ErrTruncated
	}
	switch {
	case c.Damage == Dropped && c.Detail == "optional IE":
		if len(found) > 0 {
			return fmt.Errorf("found by Check: %v", found)
		}
	case len(found) != 1 || found[0].Kind != kind || !strings.Contains(found[0].Detail, detail),
		found[0].Path != c.Path && (c.Damage != Truncated || !isAtOrBelow(found[0].Path, c.Path)):
		return fmt.Errorf("found by Check: %v", found)
	}
	if c.Damage == OutOfRange || c.Damage == Truncated {
		return nil
	}
	m, _ := unmarshal(p, c.Bytes)
	return checkChanges(before, m, lost, c.Detail == "optional IE" && c.Damage == Dropped)
}

func parent(path string) string { return path[:strings.LastIndex(path, ".")] }

func isAtOrBelow(path, top string) bool {
	rest, ok := strings.CutPrefix(path, top)
	return ok && (rest == "" || rest[0] == '.' || rest[0] == '[')
}

// checkChanges wants m to be as before, but for what is at or below a path.
func checkChanges(before map[string]string, m codec.Message, path string, mustChange bool) error {
	if m == nil {
		return errors.New("unreadable")
	}
	after := leaves(m)
	for _, side := range []map[string]string{before, after} {
		for at := range side {
			if before[at] != after[at] && !isAtOrBelow(at, path) {
				return fmt.Errorf("%s was %q and is %q", at, before[at], after[at])
			}
		}
	}
	if mustChange && maps.Equal(before, after) {
		return errors.New("the value is as it was")
	}
	return nil
}

// leaves returns the values in m by their paths, those inside transfers too, but nothing unknown.
func leaves(m codec.Message) map[string]string {
	found := map[string]string{}
	var walk func(string, reflect.Value)
	walk = func(path string, v reflect.Value) {
		switch t := v.Type(); {
		case canBeNil(v) && v.IsNil():
		case t.Kind() == reflect.Pointer:
			found[path] = "present"
			walk(path, v.Elem())
		case isTransfer(t):
			walk(path, v.MethodByName("Decode").Call(nil)[0])
		case t.Kind() == reflect.Slice && t.Elem() != reflect.TypeFor[byte]():
			found[path] = "present"
			for i := range v.Len() {
				found[path+item(i)] = "present"
				walk(path+item(i), v.Index(i))
			}
		case t.Kind() == reflect.Struct && (t.NumField() == 0 || t.Field(0).IsExported()):
			for i := range t.NumField() {
				if name := t.Field(i).Name; name == "Header" && t.Field(i).Anonymous {
					walk(path, v.Field(i))
				} else if name != "Unknown" {
					walk(path+"."+name, v.Field(i))
				}
			}
		case t.Kind() == reflect.Slice:
			found[path] = "octets " + string(v.Bytes())
		default:
			found[path] = fmt.Sprint(v)
		}
	}
	walk(reflect.TypeOf(m).Elem().Name(), reflect.ValueOf(m))
	return found
}

// checkSurvival holds our own codecs to their promises: what decodes without
// error encodes, and a second round trip changes nothing.
func checkSurvival(p Protocol, b []byte) error {
	m, err := unmarshal(p, b)
	if err != nil {
		return nil //nolint:nilerr // refusing is one way to survive
	}
	first, err := m.MarshalBinary()
	if err != nil {
		return fmt.Errorf("it decodes and does not encode: %w", err)
	}
	if m, err = unmarshal(p, first); err != nil {
		return fmt.Errorf("encoded again, it does not decode: %w", err)
	}
	if second, _ := m.MarshalBinary(); !bytes.Equal(first, second) {
		return fmt.Errorf("a second round trip turns %x into %x", first, second)
	}
	return nil
}
