package fuzz

import (
	"errors"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/interwork/interwork/gtpu"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/pfcp"
)

// raw is an IE as a codec's raw layer sees it.
type raw struct {
	number, instance int
	value            string
	name             string
}

func collect[T any](ies iter.Seq2[T, error], convert func(T) raw) (list []raw, _ error) {
	for ie, err := range ies {
		if err != nil {
			return nil, err
		}
		list = append(list, convert(ie))
	}
	return list, nil
}

func rawGTPv2(ie gtpv2.RawIE) raw {
	return raw{int(ie.Type), int(ie.Instance), string(ie.Value), ie.Type.String()}
}

func rawPFCP(ie pfcp.RawIE) raw { return raw{int(ie.Type), 0, string(ie.Value), ie.Type.String()} }

// rawMessage fails unless the message's length and its IEs' are right.
func rawMessage(p Protocol, b []byte, path string) ([]raw, error) {
	switch p {
	case GTPv2:
		if v, err := gtpv2.Parse(b); err == nil && len(v.Rest()) == 0 {
			return collect(v.IEs(), rawGTPv2)
		}
	case PFCP:
		if v, err := pfcp.Parse(b); err == nil && len(v.Rest()) == 0 {
			return collect(v.IEs(), rawPFCP)
		}
	default:
		if v, err := gtpu.Parse(b); err == nil && len(v.Bytes()) == len(b) {
			return rawUserPlane(v, path)
		}
	}
	return nil, errors.New("the header is at fault")
}

func rawUserPlane(v gtpu.View, path string) (list []raw, _ error) {
	switch {
	case strings.Contains(path, ".Extensions"):
		for e := range v.Extensions() {
			list = append(list, raw{int(e.Type), 0, string(e.Content), e.Type.String()})
		}
		return list, nil
	case strings.HasSuffix(path, ".Payload"):
		return []raw{{value: string(v.Payload())}}, nil
	}
	return collect(v.IEs(), func(ie gtpu.RawIE) raw { return raw{int(ie.Type), 0, string(ie.Value), ie.Type.String()} })
}

func rawGroup(p Protocol, ie raw) ([]raw, error) {
	if p == GTPv2 {
		return collect(gtpv2.RawIE{Value: []byte(ie.value)}.IEs(), rawGTPv2)
	}
	return collect(pfcp.RawIE{Value: []byte(ie.value)}.IEs(), rawPFCP)
}

// differing strips what two lists begin and end with alike.
func differing(a, b []raw) (_, _ []raw) {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return a, b
}

// checkRaw goes down as many groups as the path has, and wants the one change of the label there.
func checkRaw(p Protocol, intact Case, before map[string]string, c Case) error {
	fellows, _ := rawMessage(p, intact.Bytes, c.Path)
	after, err := rawMessage(p, c.Bytes, c.Path)
	was, is := differing(fellows, after)
	for range strings.Count(c.Path, ".") - 1 {
		if err != nil || len(was) != 1 || len(is) != 1 {
			return fmt.Errorf("above the path, %d IEs became %d: %w", len(was), len(is), err)
		}
		fellows, _ = rawGroup(p, was[0])
		after, err = rawGroup(p, is[0])
		was, is = differing(fellows, after)
	}
	if err != nil || !isChange(c, fellows, was, is) {
		return fmt.Errorf("%v became %v: %w", was, is, err)
	}
	if p == PFCP && len(after) == 0 && strings.Count(c.Path, ".") > 1 {
		c.Path = parent(c.Path) // a group of null length asks for a removal
	}
	return checkDecoded(p, before, c)
}

func isChange(c Case, fellows, was, is []raw) bool {
	var n, want int
	one := len(was) == 1 && len(is) == 1 && was[0].number == is[0].number
	switch c.Damage {
	case Dropped:
		return len(was) == 1 && len(is) == 0
	case Repeated:
		return len(was) == 0 && len(is) == 1 && slices.ContainsFunc(fellows, func(first raw) bool {
			return first.number == is[0].number && first.instance == is[0].instance && first.value != is[0].value
		})
	case Reordered:
		return len(was) == 2 && slices.Equal(is, []raw{was[1], was[0]})
	case UnknownIE:
		return len(was) == 0 && len(is) == 1 && strings.Contains(is[0].name, "Type(") &&
			(strings.HasSuffix(c.Path, unnamed(is[0].number)) || strings.Contains(c.Detail, fmt.Sprintf("%#x", is[0].number)))
	case WrongInstance:
		return one && scans(c.Detail, "instance %d, want %d", &n, &want) && is[0].instance == n && was[0].instance == want && was[0].value == is[0].value
	case Truncated:
		return one && scans(c.Detail, "value cut to %d of %d", &n, &want) && len(was[0].value) == want && is[0].value == was[0].value[:n]
	}
	return one && was[0].instance == is[0].instance
}

// checkDecoded ties the path's names to the bytes: no other field may change.
func checkDecoded(p Protocol, before map[string]string, c Case) error {
	m, err := unmarshal(p, c.Bytes)
	if c.Damage == Truncated && m == nil {
		return nil // a group ends inside an IE
	}
	scope := c.Path
	if strings.HasSuffix(scope, "]") {
		scope = scope[:strings.LastIndex(scope, "[")] // later items move up
	}
	if sharesItsType(p, c) {
		scope = parent(c.Path)
	}
	if err := checkChanges(before, m, scope, c.Damage == Dropped && c.Detail != "mandatory IE"); err != nil {
		return err
	}
	if c.Damage == OutOfRange && err == nil && !isKeptRaw(m) && !strings.HasPrefix(c.Detail, "spare") {
		// The codecs let these through: an EBI of 0 and a percentage above 100.
		if value := leaves(m)[c.Path]; "value "+value != c.Detail || value != "0" && value != "101" {
			return fmt.Errorf("the decoder accepts it, as %q", value)
		}
	}
	return nil
}

// sharesItsType reports whether the damaged IE's table has two rows that only their order tells apart.
func sharesItsType(p Protocol, c Case) bool {
	if p == GTPU {
		return false
	}
	t, steps := p.table(c.Message), strings.Split(c.Path, ".")[1:]
	for i, step := range steps {
		name, _, _ := strings.Cut(step, "[")
		for _, r := range t.Rows {
			if i == len(steps)-1 && r.Follows != "" && (r.Name == name || r.Follows == name) {
				return true
			}
			if r.Name == name && i < len(steps)-1 {
				t = r.Group
				break
			}
		}
	}
	return false
}

// isKeptRaw reports whether the decoder put anything in an Unknown.
func isKeptRaw(x any) bool {
	switch v := reflect.Indirect(reflect.ValueOf(x)); v.Kind() {
	case reflect.Slice:
		for i := range v.Len() {
			if isKeptRaw(v.Index(i).Interface()) {
				return true
			}
		}
	case reflect.Struct:
		for f, part := range v.Fields() {
			if f.Name == "Unknown" && !part.IsNil() || f.IsExported() && isKeptRaw(part.Interface()) {
				return true
			}
		}
	}
	return false
}
