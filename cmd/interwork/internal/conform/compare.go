package conform

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
)

// difference is a place at which a program's value is not the case's.
type difference struct {
	at pointer
	// want is nil for a member that the message does not have.
	want, got tree
}

// comparison is of a program's value with that of a case.
type comparison struct {
	protocol fuzz.Protocol
	c        fuzz.Case
	// spellings remembers which values are another way of writing which.
	spellings map[[3]string]bool
	// isExact allows no other spelling and no placeholder.
	isExact bool

	// wrong is the first difference, or nil.
	wrong *difference
	// given has the members that both have, and left those that only the case has.
	given []pointer
	left  []difference
}

func (j *Judge) compare(c fuzz.Case, got json.RawMessage) *comparison {
	x := &comparison{protocol: j.Protocol, c: c, spellings: j.spellings}
	x.walk(nil, parseTree(c.Value), parseTree(got))
	return x
}

func (x *comparison) differ(at pointer, want, got tree) {
	if x.wrong == nil && !x.isSpelling(at, want, got) {
		x.wrong = &difference{at, want, got}
	}
}

func (x *comparison) walk(at pointer, want, got tree) {
	switch want := want.(type) {
	case object:
		if got, ok := got.(object); ok {
			x.members(at, want, got)
			return
		}
		if _, isTransfer := want["containing"]; isTransfer && x.isPartOfInput(got) || isBlank(want) && isBlank(got) {
			return
		}
	case array:
		if got, ok := got.(array); ok {
			x.items(at, want, got)
			return
		}
	case json.Number:
		if got, ok := got.(json.Number); ok && sameNumber(want, got) {
			return
		}
	default:
		if want == got {
			return
		}
	}
	x.differ(at, want, got)
}

func (x *comparison) members(at pointer, want, got object) {
	for _, key := range slices.Sorted(maps.Keys(got)) {
		wanted, isWanted := want[key]
		switch {
		case x.recordsForm(key):
		case isWanted:
			x.given = append(x.given, at.then(key))
			x.walk(at.then(key), wanted, got[key])
		case !isBlank(x.withoutUnknownItems(key, got[key])) && !x.isPlaceholder(at.then(key), got[key]):
			x.differ(at.then(key), nil, got[key])
		}
	}
	for _, key := range slices.Sorted(maps.Keys(want)) {
		if _, isGiven := got[key]; !isGiven && !x.recordsForm(key) && !isBlank(x.withoutUnknownItems(key, want[key])) {
			x.left = append(x.left, difference{at.then(key), want[key], nil})
		}
	}
}

func (x *comparison) items(at pointer, want, got array) {
	if len(at) > 0 && len(want) != len(got) {
		key := at[len(at)-1]
		want, got = x.withoutUnknownItems(key, want).(array), x.withoutUnknownItems(key, got).(array)
	}
	if len(want) != len(got) {
		x.differ(at, want, got)
		return
	}
	for i := range want {
		x.walk(at.then(strconv.Itoa(i)), want[i], got[i])
	}
}

// recordsForm reports whether a key holds what a receiver ignores, or which of
// several encodings was used. A parser may keep those in any way, or not at all.
func (x *comparison) recordsForm(key string) bool {
	isPER := x.protocol == fuzz.NGAP || x.protocol == fuzz.S1AP
	return key == "unknown" || !isPER && slices.Contains([]string{"length", "extension", "endsBefore", "form"}, key)
}

// withoutUnknownItems takes the unknown extension headers out of GTP-U's list.
func (x *comparison) withoutUnknownItems(key string, t tree) tree {
	items, isArray := t.(array)
	if !isArray || x.protocol != fuzz.GTPU || key != "extensions" {
		return t
	}
	return slices.DeleteFunc(slices.Clone(items), func(item tree) bool {
		members, isObject := item.(object)
		return isObject && members["unknown"] != nil && len(members) == 1
	})
}

// isPlaceholder reports whether got is the zero that the JSON form shows for a
// mandatory IE of GTPv2-C or PFCP that the damage took away.
func (x *comparison) isPlaceholder(at pointer, got tree) bool {
	if x.isExact || !slices.Equal(at, parsePointer(x.c.Pointer)) {
		return false
	}
	zero, err := json.Marshal(reflect.New(typeAt(reflect.TypeOf(x.c.Message), at)).Interface())
	inner := &comparison{protocol: x.protocol, c: x.c, isExact: true}
	inner.walk(nil, parseTree(zero), got)
	return err == nil && inner.wrong == nil
}

// typeAt returns the Go type of a member of t's JSON form, or an empty struct if there is none.
func typeAt(t reflect.Type, at pointer) reflect.Type {
	for _, key := range at.keys() {
		for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
			t = t.Elem()
		}
		var fields []reflect.StructField
		if t.Kind() == reflect.Struct {
			fields = reflect.VisibleFields(t)
		}
		i := slices.IndexFunc(fields, func(f reflect.StructField) bool {
			name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
			return name == key
		})
		if i < 0 {
			return reflect.TypeFor[struct{}]()
		}
		t = fields[i].Type
	}
	return t
}

// isPartOfInput reports whether got is a transfer left as hex. In a fragmented message its octets lie apart.
func (x *comparison) isPartOfInput(got tree) bool {
	const fragment = 16384
	text, _ := got.(string)
	b, err := hex.DecodeString(text)
	return err == nil && len(b) > 0 && (len(x.c.Bytes) > fragment || bytes.Contains(x.c.Bytes, b))
}

// isSpelling reports whether the JSON form takes got for want: the number of an
// enumeration's item, hex in capitals, a time in another zone and the like.
func (x *comparison) isSpelling(at pointer, want, got tree) bool {
	_, wantsText := want.(string)
	if x.isExact || len(at) == 0 || got == nil || !wantsText && want != nil {
		return false
	}
	key := [3]string{strings.Join(at.keys(), "."), textOf(want), textOf(got)}
	if same, isKnown := x.spellings[key]; isKnown {
		return same
	}
	same := isHex(key[1]) && strings.EqualFold(key[1], key[2])
	if !same && (len(key[2]) < 100 || want == nil) {
		changed := parseTree(x.c.Value)
		at.put(changed, got)
		before, after := x.readAndWrite(x.c.Value), x.readAndWrite([]byte(textOf(changed)))
		same = before != nil && bytes.Equal(before, after)
	}
	x.spellings[key] = same
	return same
}

func isHex(quoted string) bool { return strings.Trim(quoted, `"0123456789abcdef`) == "" }

// readAndWrite returns the value in the form that this module writes, or nil if it cannot be read.
func (x *comparison) readAndWrite(value []byte) []byte {
	m := reflect.New(reflect.TypeOf(x.c.Message).Elem()).Interface()
	if err := json.Unmarshal(value, m); err != nil && !errors.Is(err, codec.ErrMissing) {
		return nil
	}
	text, _ := json.Marshal(m)
	return text
}
